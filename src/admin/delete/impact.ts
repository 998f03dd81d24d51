// What deleting some rows does to the others, found by following foreign keys backward.
import { and, type Condition, not, or, type QuerySet, type RelationInfo } from '../../orm/index.ts'
import { labelFields, type Section } from '../sections.ts'
import { keyToken, type Row } from '../values.ts'
import type { Visit } from '../visit.ts'

/** The most rows whose keys are held, and the most steps from a chosen row to one that goes with it. */
export const maxRows = 50_000
export const maxDepth = 100
const maxSamples = 10

/** Rows of one model that meet the same fate. */
export interface Group {
  readonly section: Section
  readonly fate: 'chosen' | 'cascade' | 'restrict' | 'setNull' | 'unlink'
  readonly condition: Condition
  /** Whether a hidden field ties them to the rest, so that naming them would give it away. */
  readonly secret: boolean
}

export interface CountedGroup extends Group {
  readonly count: number
  readonly samples: readonly Row[]
}

/** Keys by their tokens, for each model. */
type Doomed = Map<Section, Map<string, unknown>>

const isPointedAt = (relation: RelationInfo) => relation.reverse || relation.kind === 'manyToMany'
const incoming = ({ model }: Section) => Object.values(model.relations).filter(isPointedAt)
const among = (name: string, keys: Iterable<unknown>): Condition =>
  and({ [`${name}__in`]: [...keys] })

/** The chosen rows, and those that follow them and have dependants of their own. Undefined past the limits. */
async function findDoomed(
  visit: Visit,
  section: Section,
  chosen: readonly unknown[],
): Promise<Doomed | undefined> {
  const doomed: Doomed = new Map()
  let found: (readonly [Section, readonly unknown[]])[] = [[section, chosen]]
  let held = 0
  for (let depth = 0; found.length > 0; depth++) {
    const steps: [Section, Condition][] = []
    for (const [owner, keys] of found) {
      const known = doomed.get(owner) ?? new Map<string, unknown>()
      const fresh = keys.filter((key) => !known.has(keyToken(owner.key, key)))
      if (fresh.length === 0) continue
      for (const key of fresh) known.set(keyToken(owner.key, key), key)
      doomed.set(owner, known)
      held += fresh.length
      if (held > maxRows || depth > maxDepth) return undefined
      for (const { onDelete, target, field = '' } of incoming(owner)) {
        const child = visit.section(target)
        if (onDelete === 'cascade' && incoming(child).length > 0) {
          steps.push([child, among(field, fresh)])
        }
      }
    }
    const keysOf = ({ name, key }: Section, condition: Condition) =>
      visit.db
        .model(name)
        .filter(condition)
        .limit(maxRows + 1)
        .valuesFlat(key.name)
    found = await Promise.all(
      steps.map(async ([child, condition]) => [child, await keysOf(child, condition)] as const),
    )
  }
  return doomed
}

/** One group for each model and fate. A row that is reached in several ways is in it once. */
function groupsOf(visit: Visit, doomed: Doomed, chosen: Group): Group[] {
  const groups = new Map<string, Group>()
  for (const [owner, keys] of doomed) {
    for (const { target, field, inverse, onDelete, through, hidden } of incoming(owner)) {
      // The rows of a through model are reached by its own foreign keys, and plain links need no permission.
      if (through) continue
      const fate = onDelete ?? 'unlink'
      const own = among(field ?? inverse, keys.values())
      const earlier = groups.get(`${target} ${fate}`)
      const condition = earlier ? or(earlier.condition, own) : own
      groups.set(`${target} ${fate}`, {
        section: visit.section(target),
        fate,
        condition,
        secret: hidden || !!earlier?.secret,
      })
    }
  }
  return [...groups.values()].map((group) => {
    const going = [
      chosen,
      group.fate === 'cascade' ? undefined : groups.get(`${group.section.name} cascade`),
    ]
    const others = going.flatMap((other) =>
      other?.section === group.section ? [not(other.condition)] : [],
    )
    return { ...group, condition: and(group.condition, ...others) }
  })
}

/** Every group that could be touched, the chosen rows first and empty ones included. Undefined past the limits. */
export async function impactOf(
  visit: Visit,
  section: Section,
  rows: QuerySet,
): Promise<CountedGroup[] | undefined> {
  const keys = await rows.limit(maxRows + 1).valuesFlat(section.key.name)
  const doomed = await findDoomed(visit, section, keys)
  if (!doomed) return undefined
  const chosen: Group = {
    section,
    fate: 'chosen',
    condition: among(section.key.name, keys),
    secret: false,
  }
  const counting = [chosen, ...groupsOf(visit, doomed, chosen)].map(async (group) => {
    const members = visit.db.model(group.section.name).filter(group.condition)
    const page = await members.select(...labelFields(group.section)).page(1, maxSamples)
    return { ...group, count: page.total, samples: page.rows }
  })
  return Promise.all(counting)
}
