// Finding what is due. These are plain reads: a locking one would wait, on MySQL, for every
// transaction that has enqueued a task and not yet committed.
//
// They are raw SQL because a query set settles ties by key. With that second term PostgreSQL reads
// and sorts all the tasks that are due at one moment.

import { type Sql, sql } from '../../orm/index.ts'
import type { TaskDatabase } from './models.ts'
import { positionOf, startOf } from './positions.ts'

/** The names of the table and of its index's column, quoted for the database. */
function sqlNames({ driver, schema }: TaskDatabase): { table: Sql; position: Sql } {
  function quoted(name: string): Sql {
    const text = [driver.dialect.quote(name)]
    return sql(Object.assign(text, { raw: text }))
  }
  return { table: quoted(schema.models.SkepTask.table), position: quoted('position') }
}

/**
 * If PostgreSQL expects about as many rows as the limit, it fetches them all and sorts them,
 * however many there really are. Given a limit that it cannot see, it always follows the index.
 */
function limitSql({ driver }: TaskDatabase, limit: number): Sql {
  return driver.dialect.name === 'postgres' ? sql`(SELECT ${limit}::int)` : sql`${limit}`
}

async function firstPositionAfter(db: TaskDatabase, after: string): Promise<string | undefined> {
  const { table, position } = sqlNames(db)
  const [found] = await db.sql`SELECT ${position} FROM ${table} WHERE ${position} > ${after}
    ORDER BY ${position} LIMIT 1`.valuesFlat()
  return found === undefined ? undefined : String(found)
}

/**
 * Those of the names that have a task due. It steps through the index, and reads one row for each
 * name that has tasks at all.
 */
export async function dueNames(db: TaskDatabase, names: readonly string[]): Promise<string[]> {
  const now = new Date()
  const due: string[] = []
  let next: string | undefined = ''
  for (const name of names.toSorted()) {
    if (next < startOf(name)) next = await firstPositionAfter(db, startOf(name))
    if (next === undefined) break
    if (next <= positionOf(name, now)) due.push(name)
  }
  return due
}

/** The ids of the rows of a name that have been due longest. */
export async function dueIds(db: TaskDatabase, name: string, limit: number): Promise<number[]> {
  const { table, position } = sqlNames(db)
  const ids = await db.sql`SELECT id FROM ${table}
    WHERE ${position} > ${startOf(name)} AND ${position} <= ${positionOf(name, new Date())}
    ORDER BY ${position} LIMIT ${limitSql(db, limit)}`.valuesFlat()
  return ids.map(Number)
}
