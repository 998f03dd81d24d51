// Adds related rows to rows that the program already has.
import { refuse } from '../errors.ts'
import { type Query, queryOf, type Row } from '../resolve/query.ts'
import { relatedOf } from '../resolve/related.ts'
import { newContext } from '../resolve/select.ts'
import { joinWork, mapWork, type Runner, type Work } from '../run/work.ts'
import type { Model } from '../schema/model.ts'
import type { Owner } from './mapper.ts'
import { fetchRows, identityOf, loadByKeys } from './read.ts'

/** Finds those of the rows whose keys are outside the scope. */
function rowsOutside(runner: Runner, model: Model, rows: readonly Row[]): Work<Row[]> {
  const { key, keyFields } = model
  const keyed = rows.filter((row) => keyFields.every((name) => row[name] !== undefined))
  if (!keyed.length || !newContext(runner).scopeOf(model).length) {
    return { statements: [], finish: () => [] }
  }
  const textOf = (row: Row) => JSON.stringify(keyFields.map((name) => `${identityOf(row[name])}`))
  const where = [{ [`${key}__in`]: keyed.map((row) => row[key]) }]
  const inside = fetchRows(runner, { ...queryOf(model), where, fields: keyFields })
  return mapWork(inside, (fetched) => {
    const keys = new Set(fetched.rows.map(textOf))
    return keyed.filter((row) => !keys.has(textOf(row)))
  })
}

/**
 * Copies of the given rows, with the query's related rows added. One outside the scope has none.
 */
export function loadInto(runner: Runner, query: Query, given: readonly Row[]): Work<Row[]> {
  const rows = given.map((row) => ({ ...row }))
  const relations = relatedOf(query)
  const works = relations.map((related) => {
    const { name } = related.relation.hops[0].from
    const owners = rows.map((row): Owner => [row, row[name]])
    if (owners.some(([, key]) => key === undefined)) {
      refuse(`To load "${related.relation.name}", each row needs its "${name}".`)
    }
    return loadByKeys(runner, related, owners)
  })
  return mapWork(
    joinWork([rowsOutside(runner, query.model, rows), joinWork(works)]),
    ([outside]) => {
      for (const row of outside) {
        for (const { relation } of relations) row[relation.name] = relation.many ? [] : null
      }
      return rows
    },
  )
}
