// The text of a migration's file: a header that sums it up, the checks on the rows, and the
// changes.

import { type DialectName, type Direction, format } from '../files/layout.ts'
import { noteText } from '../files/notes.ts'
import type { Changes } from '../plan/diff.ts'
import { droppedWords } from '../plan/search-indexes.ts'
import { lossesOf, summarize } from '../plan/summary.ts'
import { dataChecks } from './data-checks.ts'
import { mysql } from './mysql.ts'
import { postgres } from './postgres.ts'
import { sqlite } from './sqlite.ts'
import { type Line, type SqlWriter, section } from './writer.ts'

const writers: Record<DialectName, SqlWriter> = { sqlite, postgres, mysql }

const comment = (text: string) => `-- ${text.replace(/[\r\n]/g, ' ')}\n`

const header = comment(`skep migration, format ${format}`)

function lineText(line: Line): string {
  if (typeof line === 'string') return `${line};\n`
  if ('comment' in line) return `\n${comment(line.comment)}`
  return `${line.sql}; ${noteText(line.note)}\n`
}

function wordRemovals({ ddl }: SqlWriter, changes: Changes): string[] {
  return droppedWords(changes).map(({ table, columns }) => {
    const names = columns.map((column) => ddl.text(column)).join(', ')
    return `DELETE FROM ${ddl.quote(table)} WHERE field IN (${names})`
  })
}

export function scriptText(changes: Changes, dialect: DialectName): string {
  const writer = writers[dialect]
  const lines = [
    ...section('Stop if the rows do not fit', dataChecks(writer, changes)),
    ...writer.render(changes),
    ...section('Take dropped fields out of search indexes', wordRemovals(writer, changes)),
  ]
  const body = lines.length
    ? lines
    : section('This database stores nothing differently', ['SELECT 1'])
  return [
    header,
    ...summarize(changes).map((line) => comment(`  ${line}`)),
    ...lossesOf(changes).map((loss) => comment(`destroys: ${loss}`)),
    ...body.map(lineText),
  ].join('')
}

const instructions: Record<Direction, string> = {
  up: 'Write the SQL here, each statement ending with a semicolon. It needs no transaction of its own.',
  down: 'Write the SQL that undoes it here, or SELECT 1; if nothing need be undone. With neither it cannot be rolled back.',
}

export const emptyScriptText = (direction: Direction) => header + comment(instructions[direction])
