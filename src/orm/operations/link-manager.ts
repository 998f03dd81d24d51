import { refuse } from '../errors.ts'
import { Condition, isExpression } from '../resolve/expressions.ts'
import { relationNamed } from '../resolve/paths.ts'
import { type Query, QueryHolder, queryOf, type Row } from '../resolve/query.ts'
import { joinWork, mapWork, type Runner, type Work } from '../run/work.ts'
import { uniqueSets } from '../schema/indexes.ts'
import { keyFrom } from '../schema/keys.ts'
import type { Model } from '../schema/model.ts'
import { deleteRows } from './change.ts'
import { farColumn, farKeys, linkRows } from './links.ts'
import { resolveRead, selectWork } from './read.ts'
import { anyRow, byKey, countRows } from './results.ts'
import { upsertMany } from './upsert.ts'

/** The work, after locking the row that owns the links. Changes to its links then take turns. */
function lockingOwner<Answer>(
  runner: Runner,
  model: Model,
  owner: unknown,
  work: Work<Answer>,
): Work<Answer> {
  if (!runner.dialect.locksRows) return work
  const row: Query = { ...byKey(queryOf(model), owner), fields: [model.key], lock: 'noKeyUpdate' }
  const { context, select } = resolveRead(runner, row)
  const lock = selectWork(runner, context, select)
  return mapWork(joinWork([lock, work]), ([, answer]) => answer)
}

/** The methods of `LinkManager`, for the links of one row. */
export function linkManager(runner: Runner, model: Model, owner: unknown, name: string) {
  const relation = relationNamed(model, name)
  if (!relation.toLinks) refuse(`${model.name}.${name} is not a many-to-many relation.`)
  const near = relation.hops[0].to
  const far = farColumn(relation)
  const ownLinks = { [near.name]: keyFrom(model.keyColumn, owner) }

  // A link exists only if the rows at both of its ends do.
  const bothEnds = { [`${near.relation}__isnull`]: false, [`${far.relation}__isnull`]: false }
  const existing = runner.scope ? [ownLinks, bothEnds] : [ownLinks]

  const links = (...conditions: unknown[]): Query => {
    return { ...queryOf(near.model), unordered: true, where: [...existing, ...conditions] }
  }
  const leadingTo = (items: readonly unknown[]) => {
    const keys = farKeys(relation, items)
    const isSet = (key: unknown) => key instanceof QueryHolder
    const plain = keys.filter((key) => !isSet(key) && !isExpression(key))
    return new Condition('or', [
      ...[plain, ...keys.filter(isSet)].map((list) => ({ [`${far.name}__in`]: list })),
      ...keys.filter(isExpression).map((key) => ({ [far.name]: key })),
    ])
  }
  const add = (items: readonly unknown[], values?: Row) => {
    const rows = linkRows(relation, items, { ...values, ...ownLinks })
    return upsertMany(runner, near.model, rows, { conflict: [near.name, far.name], update: [] })
  }
  const set = (items: readonly unknown[], values?: Row) => {
    const removeOthers = deleteRows(runner, links(new Condition('not', [leadingTo(items)])))
    // On MySQL a delete also locks the gaps between links, where other rows' new links would go.
    // So it comes last, unless the old links may hold a unique value that the new ones need.
    const hasOneUniqueSet =
      uniqueSets(near.model).filter(([first]) => first?.generated !== 'key').length === 1
    const steps: Work<unknown>[] = hasOneUniqueSet
      ? [add(items, values), removeOthers]
      : [removeOthers, add(items, values)]
    return mapWork(joinWork(steps), () => undefined)
  }
  const locking = <Answer>(work: Work<Answer>) => lockingOwner(runner, model, owner, work)
  /** A change to one link is atomic by itself, and needs no lock on the owner. */
  const submitChange = (given: unknown, make: (items: unknown[]) => Work<unknown>) =>
    runner.submit(() => {
      const items = [given].flat()
      return items.length > 1 || items[0] instanceof QueryHolder
        ? locking(make(items))
        : make(items)
    })

  return {
    add: (given: unknown, values?: Row) => submitChange(given, (items) => add(items, values)),
    remove: (given: unknown) =>
      submitChange(given, (items) => deleteRows(runner, links(leadingTo(items)))),
    set: (given: unknown, values?: Row) =>
      runner.submit(() => locking(set([given].flat(), values))),
    clear: () => runner.submit(() => locking(deleteRows(runner, links()))),
    has: (item: unknown) => runner.submit(() => anyRow(runner, links(leadingTo([item])))),
    count: () => runner.submit(() => countRows(runner, links())),
  }
}
