// The span of one call to the database. Attribute names follow OpenTelemetry's conventions.

import type { TracedStatement } from '../base/trace-hooks.ts'
import { withoutLiterals } from './sql-text.ts'
import type { SpanStart } from './tracer.ts'

const maxTextLength = 2000

/** The start of a statement. It is empty for raw SQL, which may be in any syntax. */
function textOf(dialect: string, { sql, kind }: TracedStatement): string {
  return kind === 'raw' ? '' : withoutLiterals(dialect, sql.slice(0, maxTextLength))
}

function operationOf({ sql }: TracedStatement): string {
  return /^\s*([a-z]{1,16})\b/i.exec(sql)?.[1]?.toUpperCase() ?? 'SQL'
}

function tableIn(text: string): string | undefined {
  return /\b(?:FROM|INTO|UPDATE) ["`]([^"`]+)["`]/.exec(text)?.[1]
}

export function querySpan(dialect: string, statements: readonly TracedStatement[]): SpanStart {
  const only = statements.length === 1 ? statements[0] : undefined
  const operation = only ? operationOf(only) : 'BATCH'
  const texts = new Set(statements.map((statement) => textOf(dialect, statement)))
  const text = [...texts].filter(Boolean).join('; ').slice(0, maxTextLength)
  const table = only && tableIn(text)
  return {
    name: table ? `${operation} ${table}` : operation,
    kind: 'client',
    attributes: {
      'db.system.name': dialect === 'postgres' ? 'postgresql' : dialect,
      'db.operation.name': operation,
      'db.operation.batch.size': only ? undefined : statements.length,
      'db.collection.name': table,
      'db.query.text': text || undefined,
    },
  }
}
