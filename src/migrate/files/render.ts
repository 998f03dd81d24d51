// The text of migration files.
import type { Changes } from '../plan/diff.ts'
import { lossesOf, summarize } from '../plan/summary.ts'
import { dataChecks } from '../sql/checks.ts'
import { mysql } from '../sql/mysql.ts'
import { postgres } from '../sql/postgres.ts'
import { type Spelling, section } from '../sql/spelling.ts'
import { sqlite } from '../sql/sqlite.ts'
import { type DialectName, type Direction, format } from './layout.ts'

const spellings: Record<DialectName, Spelling> = { sqlite, postgres, mysql }

const comment = (text: string) => `-- ${text.replace(/[\r\n]/g, ' ')}\n`

const header = comment(`skep migration, format ${format}`)

export function scriptText(changes: Changes, dialect: DialectName): string {
  const spelling = spellings[dialect]
  const lines = [
    ...section('Stop if the rows do not fit', dataChecks(spelling, changes)),
    ...spelling.render(changes),
  ]
  const body = lines.length
    ? lines
    : section('This database stores nothing differently', ['SELECT 1'])
  return [
    header,
    ...summarize(changes).map((line) => comment(`  ${line}`)),
    ...lossesOf(changes).map((loss) => comment(`destroys: ${loss}`)),
    ...body.map((line) => (typeof line === 'string' ? `${line};\n` : `\n${comment(line.comment)}`)),
  ].join('')
}

const prompts: Record<Direction, string> = {
  up: 'Write the SQL here, each statement ending with a semicolon. It needs no transaction of its own.',
  down: 'Write the SQL that undoes it here, or SELECT 1; if nothing need be undone. With neither it cannot be rolled back.',
}

export const emptyScriptText = (direction: Direction) => header + comment(prompts[direction])
