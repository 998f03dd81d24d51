// How statements that have their values written in reach the database.
import {
  type Driver,
  plainStatement,
  type Result,
  type Session,
  type Statement,
} from '../../orm/internal.ts'

/** The part of a `db` that migrations use. */
export type Migratable = { readonly driver: Driver }

/** Runs statements in order, and gives a result for each. */
export type Send = (texts: readonly string[]) => Promise<readonly Result[]>

export function send(
  session: Session,
  texts: readonly string[],
  kind: Statement['kind'] = 'write',
): Promise<readonly Result[]> {
  const statements = texts.map((text) => ({ ...plainStatement(text), kind }))
  return session.run({ statements, finish: (results) => results })
}

/** A select, with a name for each of its cells. */
export interface Query<Field extends string> {
  readonly fields: readonly Field[]
  readonly sql: string
}

/** A row of a query. Every cell is text, and NULL is empty text. */
type RowOf<Of> = Of extends Query<infer Field> ? Record<Field, string> : never

export const query = <Field extends string>(
  fields: readonly Field[],
  sql: string,
): Query<Field> => ({ fields, sql })

/** The rows of each of several queries, under the same names. */
export type RowsOf<Queries> = { [Name in keyof Queries]: RowOf<Queries[Name]>[] }

function rowsOf({ fields }: Query<string>, { rows }: Result): Record<string, string>[] {
  const cellText = (cell: unknown) => (cell === null ? '' : `${cell}`)
  return rows.map((cells) =>
    Object.fromEntries(fields.map((field, at) => [field, cellText(cells[at])])),
  )
}

/** Sends the queries together. One that is undefined gives no rows. */
export async function selectAll<Queries extends Record<string, Query<string> | undefined>>(
  read: Send,
  queries: Queries,
): Promise<RowsOf<Queries>> {
  const sent = Object.values(queries).filter((one) => one !== undefined)
  const results = await read(sent.map(({ sql }) => sql))
  const named = Object.entries(queries).map(([name, one]) => [
    name,
    one ? rowsOf(one, results[sent.indexOf(one)] as Result) : [],
  ])
  return Object.fromEntries(named)
}
