import { UniqueViolationError } from '../errors.ts'
import { checkObject, writtenColumn } from '../resolve/assignments.ts'
import type { Query, Row } from '../resolve/query.ts'
import { scopeValues } from '../resolve/scope-values.ts'
import type { Runner } from '../run/work.ts'
import { uniqueSets } from '../schema/indexes.ts'
import { invalid } from '../schema/values.ts'
import { none } from '../tree/nodes.ts'
import { insertRow, shownColumns } from './insert.ts'
import { withScopeValues } from './new-rows.ts'
import { firstRow, rereading } from './results.ts'
import { lookupKey, uniqueSetOf } from './unique-sets.ts'

/** The query for the row that matches, in the same form as `insert` gives one. */
function matchingRow(query: Query, match: Row): Query {
  const { model } = query
  const names = Object.keys(match).map((name) => writtenColumn(model, name).name)
  const covered = uniqueSets(model).findLast((set) => set.every(({ name }) => names.includes(name)))
  const unique = covered ?? uniqueSetOf(model, names)
  const lookups = names.map((name) => {
    const column = unique.find((member) => member.name === name)
    if (column && match[name] === null) invalid(column, 'is null, which is never unique')
    return [column ? lookupKey(column) : name, match[name]]
  })
  const fields = shownColumns(query).map(({ name }) => name)
  const plain = { ...query, fields, annotations: undefined, related: none, order: none }
  return rereading(plain, Object.fromEntries(lookups))
}

/** It reads first, as the row is mostly there. Of two that then insert, the index lets one win. */
export async function getOrCreate(
  runner: Runner,
  query: Query,
  match: unknown,
  defaults: Row = {},
): Promise<{ row: Row; created: boolean }> {
  checkObject(query.model, match)
  // With a unique set of a tenant and a name, the name is enough inside the tenant's scope.
  const scope = scopeValues(runner, query.model)
  const fixed = new Map([...scope.fixed].filter(([, value]) => value !== null))
  const matching = matchingRow(query, withScopeValues(match, { ...scope, fixed }))
  const found = await runner.run(firstRow(runner, matching))
  if (found) return { row: found, created: false }

  const values = { ...defaults, ...match }
  const locksOnClash = runner.atomic && runner.dialect.lockAndFail !== undefined
  const onConflict = locksOnClash ? ({ action: 'lockAndFail' } as const) : undefined
  try {
    return {
      row: await runner.attempt(insertRow(runner, query, values, onConflict)),
      created: true,
    }
  } catch (error) {
    if (!(error instanceof UniqueViolationError)) throw error
    // In a transaction on MySQL, only a read that locks can see the winner's row.
    const lock = runner.atomic ? 'noKeyUpdate' : undefined
    const winner = await runner.run(firstRow(runner, { ...matching, lock }))
    if (winner) return { row: winner, created: false }
    // The clash is on another unique set, or the winner's row is gone again. A plain insert either
    // works now, or fails with the names of the fields.
    return { row: await runner.attempt(insertRow(runner, query, values)), created: true }
  }
}
