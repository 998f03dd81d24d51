import { didYouMean } from '../../base/suggest.ts'
import { locate, refuse, TemplateError } from '../core/error.ts'
import type { Evaluate, Frame } from '../core/frame.ts'
import { dateMethod } from '../functions/dates.ts'
import type { FunctionTable } from '../functions/table.ts'
import type { Expression } from '../syntax/tree.ts'
import { hasMember, isRecord, isReserved, member, memberNames } from '../values/members.ts'
import { checkPrintable, isNil, isTrue, kindOf } from '../values/values.ts'

/** What compiling needs to know of the options. */
export interface Settings {
  functions: FunctionTable
  /** Whether a missing key is an error. */
  strict: boolean
}

type Of<Kind> = Expression & { kind: Kind }

/** The uncommon ways to a field: Map entries, methods, reserved names and whatever is missing. */
function lookUp(owner: unknown, node: Of<'field'>, frame: Frame, strict: boolean): unknown {
  const { name } = node
  if (owner === undefined && !strict) return undefined
  checkPrintable(owner)
  const method = owner instanceof Date && dateMethod(owner, name, frame.environment)
  if (method) return method
  if (typeof owner === 'object' && owner !== null && hasMember(owner, name)) {
    return member(owner, name)
  }
  if (!isRecord(owner) || owner instanceof String || owner instanceof Date) {
    const hint = isNil(owner) ? ' Guard it with "with" or "if".' : ''
    refuse(`Cannot read .${name} of ${kindOf(owner)}.${hint}`)
  }
  if (!strict) return undefined
  throw new TemplateError(
    'TEMPLATE_KEY_MISSING',
    `There is no key "${name}".${didYouMean(name, memberNames(owner))}`,
    node,
  )
}

/** `uncalled` is for the first argument of `call`, which wants the function and not its result. */
function field(node: Of<'field'>, settings: Settings, uncalled = false): Evaluate {
  const { name } = node
  const of = node.of.kind === 'dot' ? undefined : expression(node.of, settings)
  const args = node.args.map((arg) => expression(arg, settings))
  const canReadDirectly = !isReserved(name)
  // On a Map, `.size` means the entry of that name and not the Map's own property.
  const isSize = name === 'size'
  const hasArguments = args.length > 0
  return (dot, frame) => {
    const owner = of ? of(dot, frame) : dot
    try {
      // The fast path: most fields are plain properties.
      let value =
        canReadDirectly && typeof owner === 'object' && owner
          ? (owner as Record<string, unknown>)[name]
          : undefined
      if (value === undefined || typeof value === 'function' || (isSize && owner instanceof Map)) {
        value = lookUp(owner, node, frame, settings.strict)
      }
      if (typeof value !== 'function') {
        if (hasArguments && owner !== undefined) {
          refuse(`.${name} is not a method, so it takes no arguments.`)
        }
        return value
      }
      // A function that needs arguments and has none is a value, for `if` or `call`.
      if (!hasArguments && (uncalled || value.length > 0)) return value.bind(owner)
      return Reflect.apply(
        value,
        owner,
        args.map((arg) => arg(dot, frame)),
      )
    } catch (error) {
      throw locate(error, node)
    }
  }
}

/**
 * `or` gives its first true argument, and `and` its first false one. Later ones are not evaluated.
 */
function logical(args: Evaluate[], stopsAt: boolean): Evaluate {
  return (dot, frame) => {
    let value: unknown
    for (const arg of args) {
      value = arg(dot, frame)
      if (isTrue(value) === stopsAt) break
    }
    return value
  }
}

function call(node: Of<'call'>, settings: Settings): Evaluate {
  const { name } = node
  const { run, least = 0, most = Infinity, builtIn } = settings.functions.get(name) ?? {}
  const args = node.args.map((arg, index) =>
    name === 'call' && index === 0 && arg.kind === 'field'
      ? field(arg, settings, true)
      : expression(arg, settings),
  )
  const fits = args.length >= least && args.length <= most
  if (fits && !run) return logical(args, name === 'or')
  // As in Go, a wrong number of arguments fails only if the call is reached.
  const wanted = most > least ? `at least ${least}` : least
  return (dot, frame) => {
    try {
      if (!fits || !run) {
        refuse(`Wrong number of arguments: ${name} takes ${wanted}, not ${args.length}.`)
      }
      return Reflect.apply(
        run,
        builtIn ? frame.environment : undefined,
        args.map((arg) => arg(dot, frame)),
      )
    } catch (error) {
      throw locate(error, node)
    }
  }
}

/** Compiles an expression to a closure. */
export function expression(node: Expression, settings: Settings): Evaluate {
  if (node.kind === 'dot') return (dot) => dot
  if (node.kind === 'constant') return () => node.value
  if (node.kind === 'variable') return (_, frame) => frame.slots[node.slot]
  if (node.kind === 'field') return field(node, settings)
  if (node.kind === 'call') return call(node, settings)
  // In Go the nil that a pipeline gives is "no value", whose fields are missing and not an error.
  const value = expression(node.value, settings)
  if (node.kind === 'group') return (dot, frame) => value(dot, frame) ?? undefined
  if (node.kind === 'assign') {
    return (dot, frame) => {
      const result = value(dot, frame) ?? undefined
      for (const slot of node.slots) frame.slots[slot] = result
      return result
    }
  }
  const next = expression(node.next, settings)
  return (dot, frame) => {
    frame.slots[node.slot] = value(dot, frame)
    return next(dot, frame)
  }
}
