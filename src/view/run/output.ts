import { locate, type Place, refuse } from '../core/error.ts'
import type { Evaluate, Render } from '../core/frame.ts'
import type { Context } from '../escape/context.ts'
import { type Escaper, escapersFor, standsFor } from '../escape/escapers.ts'
import type { Expression } from '../syntax/tree.ts'
import { print, printOrNoValue } from '../values/print.ts'
import { expression, type Settings } from './expressions.ts'

type Call = Expression & { kind: 'call' }

function chain(stages: Escaper[]): Escaper {
  return stages.reduce((first, second) => (value) => second(first(value)))
}

/** `digitsAreSafe` says that no stage would change an integer, so that one can skip them all. */
function write(value: Evaluate, finish: Escaper, place: Place, digitsAreSafe: boolean): Render {
  return (dot, frame) => {
    const result = value(dot, frame)
    if (digitsAreSafe && Number.isSafeInteger(result)) return `${result}`
    try {
      return finish(result) as string
    } catch (error) {
      throw locate(error, place)
    }
  }
}

/** The last command of a pipeline, if it is the built-in `html` or `urlquery`. */
function ownEscaper(node: Expression, { functions }: Settings): Call | undefined {
  const last = node.kind === 'pipe' ? node.next : node
  if (last.kind !== 'call' || (last.name !== 'html' && last.name !== 'urlquery')) return undefined
  return functions.get(last.name)?.builtIn ? last : undefined
}

/** What a pipeline's final `html` or `urlquery` is given to escape. */
function inputOf(node: Expression, last: Call, settings: Settings): Evaluate {
  if (node.kind === 'pipe' && last.args.length === 1) return expression(node.value, settings)
  // Other arguments are joined as `print` does. The app may have replaced that, so it gets a name
  // here that no template can write.
  const name = 'built-in print'
  const functions = new Map(settings.functions).set(name, { run: print })
  const joined = { ...last, name }
  const withoutEscaper = node.kind === 'pipe' ? { ...node, next: joined } : joined
  return expression(withoutEscaper, { ...settings, functions })
}

function refuseEarlyEscaper(node: Expression, settings: Settings): void {
  for (let rest = node; rest.kind === 'pipe'; rest = rest.value) {
    const early = ownEscaper(rest.value, settings)
    if (early) {
      refuse(
        `${early.name} must come last in its pipeline. Values are escaped anyway, so it can go.`,
      )
    }
  }
}

function buildEscaper(context: Context): Escaper {
  const escapeValue = chain(escapersFor(context))
  if (context.state !== 'url' || context.urlPart === 'script') return escapeValue
  // Most values in a URL are ids and slugs, which no stage would change, so those skip the stages.
  const plain = context.urlPart === 'query' ? /^[\w.-]+$/ : /^[\w./-]+$/
  return (value) => (typeof value === 'string' && plain.test(value) ? value : escapeValue(value))
}

/**
 * A context's state, URL part and delimiter decide its escaper, so all actions share a few dozen.
 */
const escapers = /* @__PURE__ */ new Map<string, Escaper>()

function escaperFor(context: Context): Escaper {
  const key = [context.state, context.urlPart, context.delimiter].join()
  const escaper = escapers.get(key) ?? buildEscaper(context)
  escapers.set(key, escaper)
  return escaper
}

/**
 * Prints a pipeline that ends in `html` or `urlquery`, which replaces the stage that does the same
 * work.
 */
function outputWithOwnEscaper(
  node: Expression,
  last: Call,
  context: Context,
  settings: Settings,
): Render {
  const stages = escapersFor(context)
  if (last.name === 'html' && context.delimiter === ' ' && context.state === 'plain') {
    refuse('html does not make a value safe in an attribute without quotes. Remove it.')
  }
  const own = settings.functions.get(last.name)?.run as Escaper
  const replaced = stages.map((stage) => (standsFor(last.name, stage) ? own : stage))
  const all = replaced.includes(own) ? replaced : [own, ...stages]
  return write(inputOf(node, last, settings), chain(all), node, false)
}

/** Prints an expression, escaped for its context. With no context it is plain text. */
export function output(node: Expression, context: Context | undefined, settings: Settings): Render {
  if (!context) return write(expression(node, settings), printOrNoValue, node, true)
  refuseEarlyEscaper(node, settings)
  const last = ownEscaper(node, settings)
  if (last) return outputWithOwnEscaper(node, last, context, settings)

  const { state, urlPart } = context
  const digitsAreSafe =
    state === 'url' ? urlPart !== 'script' : ['text', 'plain', 'rcdata'].includes(state)
  return write(expression(node, settings), escaperFor(context), node, digitsAreSafe)
}
