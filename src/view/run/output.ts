import { locate, type Place, refuse } from '../core/error.ts'
import type { Evaluate, Render } from '../core/frame.ts'
import type { Context } from '../escape/context.ts'
import { type Escaper, escapersFor, standsFor } from '../escape/escapers.ts'
import type { Expression } from '../syntax/tree.ts'
import { print, printOrNoValue } from '../values/print.ts'
import { expression, type Settings } from './expressions.ts'

type Call = Expression & { kind: 'call' }

const chain = (stages: Escaper[]) =>
  stages.reduce((first, second) => (value) => second(first(value)))

function write(value: Evaluate, stages: Escaper[], place: Place, digitsAreSafe: boolean): Render {
  const finish = chain(stages)
  return (dot, frame) => {
    const result = value(dot, frame)
    if (digitsAreSafe && typeof result === 'number' && result === (result | 0)) return `${result}`
    try {
      return finish(result) as string
    } catch (fault) {
      throw locate(fault, place)
    }
  }
}

/** The last command of a pipeline, if it is the built-in `html` or `urlquery`. */
function ownEscaper(node: Expression, { functions }: Settings): Call | undefined {
  const last = node.kind === 'pipe' ? node.next : node
  const escapes =
    last.kind === 'call' && /^(html|urlquery)$/.test(last.name) && functions.get(last.name)?.builtIn
  return escapes ? last : undefined
}

/** The value that a pipeline hands to its last command. */
function inputOf(node: Expression, last: Call, settings: Settings): Evaluate {
  if (node.kind === 'pipe' && last.args.length === 1) return expression(node.value, settings)
  const functions = new Map(settings.functions).set('', { run: print })
  const joined = { ...last, name: '' }
  return expression(node.kind === 'pipe' ? { ...node, next: joined } : joined, {
    ...settings,
    functions,
  })
}

/** Prints an expression, escaped for its context. With no context it is plain text. */
export function output(node: Expression, context: Context | undefined, settings: Settings): Render {
  if (!context) return write(expression(node, settings), [printOrNoValue], node, true)
  for (let rest = node; rest.kind === 'pipe'; rest = rest.value) {
    const early = ownEscaper(rest.value, settings)
    if (early) {
      refuse(
        `${early.name} must come last in its pipeline. Values are escaped anyway, so it can go.`,
      )
    }
  }
  const stages = escapersFor(context)
  const last = ownEscaper(node, settings)
  if (last?.name === 'html' && context.delimiter === ' ' && context.state === 'plain') {
    refuse('html does not make a value safe in an attribute without quotes. Remove it.')
  }
  if (!last && context.state === 'url' && context.urlPart !== 'script') {
    // Most values in a URL are ids and slugs, which no stage would change.
    const inert = context.urlPart === 'query' ? /^[\w.-]+$/ : /^[\w./-]+$/
    const finish = chain(stages)
    const shortcut: Escaper = (value) =>
      typeof value === 'string' && inert.test(value) ? value : finish(value)
    return write(expression(node, settings), [shortcut], node, true)
  }
  if (!last) {
    return write(
      expression(node, settings),
      stages,
      node,
      /^(text|plain|rcdata)$/.test(context.state),
    )
  }
  const own = settings.functions.get(last.name)?.run as Escaper
  const replaced = stages.map((stage) => (standsFor(last.name, stage) ? own : stage))
  return write(
    inputOf(node, last, settings),
    replaced.includes(own) ? replaced : [own, ...stages],
    node,
    false,
  )
}
