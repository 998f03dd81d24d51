// Asks the database how it would run a select, and gives the answer in one form on all of them.
import { type Runner, resultAt, type Work } from '../run/work.ts'
import type { SqlValue } from '../schema/values.ts'
import { compileSelect } from '../sql/compile/select.ts'
import { type Result, toStatement } from '../sql/contract/statement.ts'
import type { Select } from '../tree/nodes.ts'

/** How the database reads one table. */
export interface ExplainStep {
  table: string
  /**
   * A `search` goes straight to the matching entries of an index. An `index scan` walks an index
   * from one end, and a `scan` walks the table. Either can read every row.
   */
  access: 'search' | 'index scan' | 'scan'
  /** The index's name, or `primary key`. */
  index: string | null
}

/** How the database would run a query. */
export interface Explanation {
  /** The steps and any sort, one to a line. */
  text: string
  steps: ExplainStep[]
  /** Whether rows are sorted after they are read, because no index has their order. */
  sorts: boolean
  sql: string
}

function describeStep({ table, access, index }: ExplainStep): string {
  if (access === 'scan') return `scan ${table}`
  if (access === 'index scan') return `scan ${table} in the order of ${index}`
  return index === null ? `search ${table}` : `search ${table} by ${index}`
}

export function explainSelect(
  { dialect }: Runner,
  select: Select,
  values: readonly SqlValue[],
): Work<Explanation> {
  const { sql, bareSql, models } = compileSelect(dialect, select, 'rows')
  const statement = toStatement(dialect, `${dialect.explain.prefix} ${bareSql}`, values, 'read')
  const finish = (results: readonly Result[]): Explanation => {
    const { tables, sorts } = dialect.explain.read(resultAt(results))
    const known = [...models.values()]
    const steps = tables.flatMap(({ alias, access, index }) => {
      // Any other name is that of a subquery's result or of a list of values.
      const model = models.get(alias) ?? known.find(({ table }) => table === alias)
      return model ? [{ table: model.table, access, index }] : []
    })
    const lines = [...steps.map(describeStep), ...(sorts ? ['sort'] : [])]
    return { text: lines.join('\n'), steps, sorts, sql: toStatement(dialect, sql, values).sql }
  }
  return { statements: [statement], finish }
}
