// What deleting some rows does to the others, found by following foreign keys backward.
import { and, type Condition, not, or, type QuerySet, type RelationInfo } from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { labelFields, type Resource } from '../resources/resource.ts'
import { keyToken, type Row } from '../resources/values.ts'

/**
 * The most rows whose keys are held, and the most steps from a chosen row to one that goes with it.
 */
export const maxRows = 50_000
export const maxDepth = 100
const maxSamples = 10

/** Rows of one model on which the delete has the same effect. */
export interface Group {
  readonly resource: Resource
  readonly effect: 'chosen' | 'cascade' | 'restrict' | 'setNull' | 'unlink'
  readonly condition: Condition
  /** Whether a hidden field ties them to the rest, so that naming them would give it away. */
  readonly secret: boolean
}

export interface CountedGroup extends Group {
  readonly count: number
  readonly samples: readonly Row[]
}

/** For each model, the keys of rows that will be deleted, by their tokens. */
type DeletedKeys = Map<Resource, Map<string, unknown>>

/** The relations by which other rows point at this model's. */
function incoming({ model }: Resource): RelationInfo[] {
  return Object.values(model.relations).filter(
    ({ reverse, kind }) => reverse || kind === 'manyToMany',
  )
}

const among = (name: string, keys: Iterable<unknown>): Condition =>
  and({ [`${name}__in`]: [...keys] })

/**
 * Follows cascades from the chosen rows, one level to a round trip. A model that nothing points at
 * is left out, since its rows affect no others. Undefined past the limits.
 */
async function findDeletedKeys(
  request: AdminRequest,
  resource: Resource,
  chosen: readonly unknown[],
): Promise<DeletedKeys | undefined> {
  const deleted: DeletedKeys = new Map()
  let found: (readonly [Resource, readonly unknown[]])[] = [[resource, chosen]]
  let held = 0
  for (let depth = 0; found.length > 0; depth++) {
    const steps: [Resource, Condition][] = []
    for (const [owner, keys] of found) {
      const known = deleted.get(owner) ?? new Map<string, unknown>()
      const fresh = keys.filter((key) => !known.has(keyToken(owner.key, key)))
      if (fresh.length === 0) continue
      for (const key of fresh) known.set(keyToken(owner.key, key), key)
      deleted.set(owner, known)
      held += fresh.length
      if (held > maxRows || depth > maxDepth) return undefined
      for (const { onDelete, target, field } of incoming(owner)) {
        const child = request.resource(target)
        if (onDelete === 'cascade' && field && incoming(child).length > 0) {
          steps.push([child, among(field, fresh)])
        }
      }
    }
    const keysOf = ({ name, key }: Resource, condition: Condition) =>
      request.db
        .model(name)
        .filter(condition)
        .limit(maxRows + 1)
        .valuesFlat(key.name)
    found = await Promise.all(
      steps.map(async ([child, condition]) => [child, await keysOf(child, condition)] as const),
    )
  }
  return deleted
}

/** One group for each model and effect. A row that is reached in several ways is in it once. */
function groupsOf(request: AdminRequest, deleted: DeletedKeys, chosen: Group): Group[] {
  const groups = new Map<string, Group>()
  for (const [owner, keys] of deleted) {
    for (const { target, field, inverse, onDelete, through, hidden } of incoming(owner)) {
      // The rows of a through model are reached by its own foreign keys, and plain links need no
      // permission.
      if (through) continue
      const effect = onDelete ?? 'unlink'
      const own = among(field ?? inverse, keys.values())
      const earlier = groups.get(`${target} ${effect}`)
      const condition = earlier ? or(earlier.condition, own) : own
      groups.set(`${target} ${effect}`, {
        resource: request.resource(target),
        effect,
        condition,
        secret: hidden || Boolean(earlier?.secret),
      })
    }
  }
  // A row that is chosen is not also listed as cascading, and one that is deleted is not also
  // listed as changed.
  return [...groups.values()].map((group) => {
    const cascading = groups.get(`${group.resource.name} cascade`)
    const conditions = [group.condition]
    if (chosen.resource === group.resource) conditions.push(not(chosen.condition))
    if (cascading && cascading !== group) conditions.push(not(cascading.condition))
    return { ...group, condition: and(...conditions) }
  })
}

/** A condition for the chosen rows, and the keys of all deleted rows that others may point at. */
async function reachOf(
  request: AdminRequest,
  resource: Resource,
  rows: QuerySet,
): Promise<{ condition: Condition; deleted: DeletedKeys } | undefined> {
  const { key, keyFields } = resource
  if (keyFields.length > 1) {
    // Nothing points at such rows, so their keys are not needed. The test on the key is always
    // true, and lets a delete of every row pass as one with a condition.
    const condition = and(rows.condition, { [`${key.name}__isnull`]: false })
    return { condition, deleted: new Map() }
  }
  const keys = await rows.limit(maxRows + 1).valuesFlat(key.name)
  const deleted = await findDeletedKeys(request, resource, keys)
  return deleted && { condition: among(key.name, keys), deleted }
}

/**
 * Every group that could be touched, the chosen rows first and empty ones included. Undefined past
 * the limits.
 */
export async function impactOf(
  request: AdminRequest,
  resource: Resource,
  rows: QuerySet,
): Promise<CountedGroup[] | undefined> {
  const reach = await reachOf(request, resource, rows)
  if (!reach) return undefined
  const { deleted, condition } = reach
  const chosen: Group = { resource, effect: 'chosen', condition, secret: false }
  const counting = [chosen, ...groupsOf(request, deleted, chosen)].map(async (group) => {
    const members = request.db.model(group.resource.name).filter(group.condition)
    const page = await members.select(...labelFields(group.resource)).page(1, maxSamples)
    return { ...group, count: page.total, samples: page.rows }
  })
  return Promise.all(counting)
}
