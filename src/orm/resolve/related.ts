// Gathers the arguments of all `related` calls into one query for each relation.
import type { Relation } from '../schema/model.ts'
import { none } from '../tree/nodes.ts'
import { relationNamed } from './paths.ts'
import { type Query, queryOf, type Related } from './query.ts'

/** Asks for every to-one relation to a depth, except hidden ones and the one that leads back. */
export class EveryToOne {
  readonly depth: number
  readonly except: string | undefined

  constructor(depth: number, except?: string) {
    this.depth = depth
    this.except = except
  }
}

/** Adds a relation, or merges it with an earlier mention. `deeper` is what to load below it. */
function addRelated(
  found: Related[],
  relation: Relation,
  deeper: readonly unknown[],
  refined?: Query,
): void {
  const index = found.findIndex((other) => other.relation === relation)
  const earlier = index < 0 ? undefined : found[index]?.query
  const related = earlier ? [...earlier.related, ...deeper] : deeper
  const base = refined ?? earlier ?? queryOf(relation.to)
  const query = related.length ? { ...base, related } : base
  found[index < 0 ? found.length : index] = { relation, query }
}

/** One entry for each of the model's own relations. The rest of each path is in its query. */
export function relatedOf({ model, related }: Query): Related[] {
  const found: Related[] = []
  for (const item of related) {
    if (item instanceof EveryToOne) {
      for (const relation of Object.values(model.relations)) {
        if (relation.many || relation.hidden || relation.name === item.except) continue
        const deeper = item.depth > 1 ? [new EveryToOne(item.depth - 1, relation.inverse)] : none
        addRelated(found, relation, deeper)
      }
    } else if (typeof item === 'object' && item && 'relation' in item) {
      const { relation, query } = item as Related
      addRelated(found, relation, query.related, query)
    } else {
      const path = `${item}`
      const cut = path.indexOf('__')
      const name = cut < 0 ? path : path.slice(0, cut)
      addRelated(found, relationNamed(model, name), cut < 0 ? none : [path.slice(cut + 2)])
    }
  }
  return found
}
