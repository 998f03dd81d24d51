// Finds the keys that templates give to `i18n` as constants.
import { lineNumberAt } from '../base/long-text.ts'
import { TemplateError } from '../view/core/error.ts'
import type { Library } from '../view/library.ts'
import type { Definition, Expression, Statement } from '../view/syntax/tree.ts'

type Node = Statement | Expression

function childrenOf(node: Node): Node[] {
  switch (node.kind) {
    case 'if':
    case 'with':
      return [...node.branches.flatMap(({ test, body }) => [test, ...body]), ...node.otherwise]
    case 'range':
      return [node.value, ...node.body, ...node.otherwise]
    case 'action':
    case 'template':
    case 'group':
    case 'assign':
      return node.value ? [node.value] : []
    case 'field':
      return [node.of, ...node.args]
    case 'call':
      return node.args
    case 'pipe':
      return [node.value, node.next]
    default:
      return []
  }
}

/** What a node gives to `i18n` as its key, as in `i18n .Lang "hi"` or `"hi" | i18n .Lang`. */
function keyGivenBy(node: Node): Expression | undefined {
  if (node.kind === 'call') return node.name === 'i18n' ? node.args[1] : undefined
  if (node.kind !== 'pipe') return undefined
  const key = keyGivenBy(node.next)
  return key?.kind === 'variable' && key.slot === node.slot ? node.value : undefined
}

function keysBelow(node: Node): [key: string, place: string][] {
  const inner = childrenOf(node).flatMap(keysBelow)
  const key = keyGivenBy(node)
  if (key?.kind !== 'constant' || typeof key.value !== 'string') return inner
  const { source, at } = key
  return [[key.value, `${source.name}:${lineNumberAt(source.text, at)}`], ...inner]
}

function definitionsIn(library: Library, name: string): Definition[] {
  try {
    return [...(library.file(name)?.definitions.values() ?? [])]
  } catch (error) {
    // The check of the templates reports it.
    if (error instanceof TemplateError) return []
    throw error
  }
}

/** Each use of a key, with its place, such as `index.tpl:3`. */
export function keysInTemplates(library: Library): [key: string, place: string][] {
  const definitions = library.names.flatMap((name) => definitionsIn(library, name))
  return definitions.flatMap(({ body }) => body.flatMap(keysBelow))
}
