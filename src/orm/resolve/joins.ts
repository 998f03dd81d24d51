// A statement reaches a table either as the root of a select or by a join. Every join that it takes
// comes from here, and carries the scope of the table that it leads to.
import type { Hop, Relation } from '../schema/model.ts'
import { columnNode, type Expression, type Join, type Test } from '../tree/nodes.ts'
import { mapOperands, mapTest } from '../tree/rewrite.ts'
import type { ResolveContext } from './context.ts'
import type { Namespace } from './expressions.ts'
import { joinPath, type Path, pathFault, resolvePath } from './paths.ts'

/** A row outside the scope is missing, even where a foreign key points at it. */
function withScope(hop: Hop, scope: readonly Test[]): Join {
  return scope.length ? { ...hop, scope, optional: !hop.many } : hop
}

export function joinOf(context: ResolveContext, hop: Hop): Join {
  if (!context.scope) return hop
  return context.once(hop, () => withScope(hop, context.scopeOf(hop.to.model)))
}

/** A test on the row at the far end of a hop, as a test on the row at its near end. */
function acrossHop(hop: Hop, test: Test): Test {
  const moved = (expression: Expression): Expression =>
    expression.node === 'column'
      ? columnNode(expression.column, [hop, ...expression.via])
      : mapOperands(expression, moved)
  return mapTest(test, moved, (some) => ({ ...some, via: [hop, ...some.via] }))
}

function joinsOf(context: ResolveContext, relation: Relation): readonly Join[] {
  if (!context.scope) return relation.hops
  const [first, outOfLinks] = relation.hops
  if (!outOfLinks) return [joinOf(context, first)]
  // A link to a row outside does not exist either, so the first join has the scopes of both tables.
  return context.once(relation, () => {
    const far = context.scopeOf(relation.to).map((test) => acrossHop(outOfLinks, test))
    return [withScope(first, [...context.scopeOf(first.to.model), ...far]), outOfLinks]
  })
}

/** A path as this statement follows it. */
export function followPath(
  context: ResolveContext,
  { model, spans, whyNoFields }: Namespace,
  text: string,
  untrusted: boolean,
): Path {
  if (whyNoFields) pathFault(untrusted, `"${text.slice(0, 80)}" ${whyNoFields}.`)
  const path = resolvePath(model, text, untrusted)
  if (!path.hops.length || (!context.scope && !spans)) return path
  return joinPath(model, path, (relation) => joinsOf(context, relation), spans)
}
