import { refuse } from '../errors.ts'
import { Condition } from '../query/expressions.ts'
import type { Row } from '../query/mapper.ts'
import { queryOf } from '../query/query.ts'
import { anyRow, countRows } from '../query/results.ts'
import { relationNamed } from '../query/shape.ts'
import { joinWork, mapWork, type Runner } from '../run/plan.ts'
import type { Model } from '../schema/model.ts'
import { keyFrom } from '../schema/values.ts'
import { deleteRows } from './change.ts'
import { farColumn, farKeys, linkRows } from './links.ts'
import { upsertMany } from './upsert.ts'

/** The methods of `LinkManager`, for the links of one row. */
export function linkManager(runner: Runner, model: Model, owner: unknown, name: string) {
  const relation = relationNamed(model, name)
  if (!relation.toLinks) refuse(`${model.name}.${name} is not a many-to-many relation.`)
  const [near, far] = [relation.hops[0].to, farColumn(relation)]
  const own = { [near.name]: keyFrom(model.keyColumn, owner) }
  const links = (...more: unknown[]) => ({
    ...queryOf(near.model),
    unordered: true,
    where: [own, ...more],
  })
  const among = (items: unknown) => ({ [`${far.name}__in`]: farKeys(relation, [items].flat()) })
  const adding = (items: unknown, values?: Row) => {
    const rows = linkRows(relation, [items].flat(), { ...values, ...own })
    return upsertMany(runner, near.model, rows, { conflict: [near.name, far.name], update: [] })
  }
  const setting = (items: unknown, values?: Row) => {
    const others = deleteRows(runner, links(new Condition('not', [among(items)])))
    return mapWork(joinWork([others, adding(items, values)]), () => undefined)
  }
  return {
    add: (items: unknown, values?: Row) => runner.submit(() => adding(items, values)),
    set: (items: unknown, values?: Row) => runner.submit(() => setting(items, values)),
    remove: (items: unknown) => runner.submit(() => deleteRows(runner, links(among(items)))),
    clear: () => runner.submit(() => deleteRows(runner, links())),
    has: (item: unknown) => runner.submit(() => anyRow(runner, links(among([item])))),
    count: () => runner.submit(() => countRows(runner, links())),
  }
}
