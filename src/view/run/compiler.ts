// Compiles statements to closures. The same definition needs other escaping in an attribute than in
// text, so it is compiled once for each context that it is called in. Each result is a `Variant`.
import { locate, type Place, refuse, TemplateError } from '../core/error.ts'
import type { Render } from '../core/frame.ts'
import {
  type Context,
  describe,
  keyOf,
  merge,
  textContext,
  valueContext,
} from '../escape/context.ts'
import { scan } from '../escape/scan-markup.ts'
import type { Definition, Statement, StatementOf } from '../syntax/tree.ts'
import { conditional, include, jump, loop, sequence } from './control.ts'
import { expression, type Settings } from './expressions.ts'
import { output } from './output.ts'

// These two keep the time and stack that compiling takes in proportion to the source.
const maxVariants = 64
const maxDepth = 300

/** Code, and the context it ends in. There is none after `break` or `continue`. */
interface Compiled<Code = Render> {
  render: Code
  end: Context | undefined
}

/** A definition compiled for one starting context. */
interface Variant {
  render: Render
  end: Context
  /** Whether a call was compiled on the assumption that `end` is right. */
  used: boolean
}

/** The contexts in which a loop's body is left early. */
type Exits = Context[]

const contextCode = 'TEMPLATE_CONTEXT'

/**
 * Turns the definitions that one page uses into closures, settling the context of each action on
 * the way.
 */
export class Compiler {
  readonly #settings: Settings
  readonly #resolve: (call: StatementOf<'template'>) => Definition
  readonly #escapes: boolean
  readonly #variants = new Map<Definition, Map<string, Variant>>()
  readonly #attempts = new Map<Statement[], number>()
  readonly #loops = new Map<Statement, Map<string, Compiled>>()
  /**
   * A function to forget each cached variant and loop, oldest first, for when a guess proves wrong.
   */
  readonly #undo: (() => void)[] = []
  #depth = 0

  constructor(
    settings: Settings,
    escapes: boolean,
    resolve: (call: StatementOf<'template'>) => Definition,
  ) {
    this.#settings = settings
    this.#escapes = escapes
    this.#resolve = resolve
  }

  /** A whole document, which starts and ends in HTML text. */
  document(definition: Definition): Render {
    const { render, end } = this.#variant(definition, textContext)
    if (end.state === 'text') return render
    // The error points at the end of the last text.
    const { source } = definition
    const last = definition.body.at(-1)
    const at = last?.kind === 'text' ? last.at + last.text.trimEnd().length : (last?.at ?? 0)
    throw new TemplateError(contextCode, `The template ends inside ${describe(end)}. Close it.`, {
      source,
      at,
    })
  }

  /** Counts one more compilation of a body, and refuses too many. */
  #countCompilation(body: Statement[], place: Place): void {
    const attempts = (this.#attempts.get(body) ?? 0) + 1
    this.#attempts.set(body, attempts)
    if (attempts <= maxVariants) return
    throw new TemplateError(
      contextCode,
      `This is used in more than ${maxVariants} contexts.`,
      place,
    )
  }

  #variant(definition: Definition, start: Context): Variant {
    const key = keyOf(start)
    const variants = tableOf(this.#variants, definition)
    const known = variants.get(key)
    if (known) {
      known.used = true
      return known
    }
    const variant: Variant = { render: () => '', end: start, used: false }
    variants.set(key, variant)
    this.#undo.push(() => variants.delete(key))
    const mark = this.#undo.length
    // A template that calls itself needs to know its own ending context before it is compiled. The
    // first guess is the starting context. If that is wrong, the second is the ending that the
    // first led to.
    for (let guess = 0; guess < 2; guess++) {
      this.#countCompilation(definition.body, definition)
      const { render, end = start } = this.#list(definition.body, start, [])
      const settled = !variant.used || keyOf(end) === keyOf(variant.end)
      Object.assign(variant, { render, end })
      if (settled) return variant
      for (const forget of this.#undo.splice(mark)) forget()
    }
    throw new TemplateError(
      contextCode,
      'This calls itself and ends in a different context each time.',
      definition,
    )
  }

  #list(statements: Statement[], start: Context, exits: Exits): Compiled {
    const parts: (string | Render)[] = []
    const exitsBefore = exits.length
    let context: Context | undefined = start
    this.#depth++
    for (const statement of statements) {
      if (!context) break
      try {
        if (this.#depth > maxDepth) {
          refuse(`Templates and their blocks are nested more than ${maxDepth} deep.`)
        }
        const { render, end }: Compiled<string | Render> = this.#statement(
          statement,
          context,
          exits,
        )
        parts.push(render)
        context = end
      } catch (error) {
        throw locate(error, statement, contextCode)
      }
    }
    this.#depth--
    return { render: sequence(parts, exits.length > exitsBefore), end: context }
  }

  #statement(node: Statement, context: Context, exits: Exits): Compiled<string | Render> {
    switch (node.kind) {
      case 'text':
        return this.#text(node, context)
      case 'action':
        return this.#action(node, context)
      case 'if':
      case 'with':
        return this.#conditional(node, context, exits)
      case 'range':
        return this.#range(node, context, exits)
      case 'template': {
        const target = this.#variant(this.#resolve(node), context)
        return {
          render: include(node, target, node.value && expression(node.value, this.#settings)),
          end: target.end,
        }
      }
      default:
        exits.push(context)
        return { render: jump(node.kind), end: undefined }
    }
  }

  #text({ text, source, at }: StatementOf<'text'>, context: Context): Compiled<string> {
    if (!this.#escapes) return { render: text, end: context }
    const [end, render] = scan(context, text, (error, offset) => {
      throw locate(error, { source, at: at + offset }, contextCode)
    })
    return { render, end }
  }

  #action({ value }: StatementOf<'action'>, context: Context): Compiled {
    if (value.kind === 'assign') {
      const assign = expression(value, this.#settings)
      const render: Render = (dot, frame) => {
        assign(dot, frame)
        return ''
      }
      return { render, end: context }
    }
    const here = valueContext(context)
    const render = output(value, this.#escapes ? here : undefined, this.#settings)
    // In a script the value is an operand, so a slash after it divides.
    return { render, end: here.state === 'js' ? { ...here, slash: 'division' } : here }
  }

  #conditional(node: StatementOf<'if' | 'with'>, context: Context, exits: Exits): Compiled {
    const arms = node.branches.map(({ test, body }) => ({
      test: expression(test, this.#settings),
      ...this.#list(body, context, exits),
    }))
    const otherwise = this.#list(node.otherwise, context, exits)
    const end = arms.reduceRight((later, arm) => merge(arm.end, later), otherwise.end)
    return { render: conditional(node, arms, otherwise.render), end }
  }

  #range(node: StatementOf<'range'>, context: Context, exits: Exits): Compiled {
    const body = this.#pass(node, context)
    // A second pass starts in the context where the first ended, and the two endings must agree.
    const again = body.end && this.#pass(node, body.end)
    const otherwise = this.#list(node.otherwise, context, exits)
    const render = loop(node, expression(node.value, this.#settings), body.render, otherwise.render)
    return { render, end: merge(merge(body.end, again?.end), otherwise.end) }
  }

  /**
   * One pass through a loop. It is remembered, or each level of nested loops would double the work.
   */
  #pass(node: StatementOf<'range'>, start: Context): Compiled {
    const key = keyOf(start)
    const passes = tableOf(this.#loops, node)
    const known = passes.get(key)
    if (known) return known
    this.#countCompilation(node.body, node)
    const exits: Exits = []
    const { render, end } = this.#list(node.body, start, exits)
    const pass = { render, end: exits.reduce(merge, end) }
    passes.set(key, pass)
    this.#undo.push(() => passes.delete(key))
    return pass
  }
}

function tableOf<Key, Value>(tables: Map<Key, Map<string, Value>>, key: Key): Map<string, Value> {
  const table = tables.get(key) ?? new Map<string, Value>()
  tables.set(key, table)
  return table
}
