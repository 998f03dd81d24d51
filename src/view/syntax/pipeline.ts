import { didYouMean } from '../../base/suggest.ts'
import { type Place, syntaxError, TemplateError } from '../core/error.ts'
import { characterValue, numberValue, unquote } from './literals.ts'
import type { Token, TokenReader } from './tokens.ts'
import type { Expression } from './tree.ts'
import type { Variables } from './variables.ts'

/**
 * How deep actions, parentheses, chains and pipelines may nest, so that no source can exhaust the
 * stack.
 */
const maxNesting = 100

/** What parsing needs to know at one point of a file. */
export interface Parsing {
  tokens: TokenReader
  functions: ReadonlyMap<string, unknown>
  variables: Variables
  depth: number
}

export function deeper<State extends Parsing>(parsing: State, place: Place): State {
  if (parsing.depth >= maxNesting) {
    syntaxError(`This is nested more than ${maxNesting} deep.`, place)
  }
  return { ...parsing, depth: parsing.depth + 1 }
}

function hintFor(name: string, functions: Parsing['functions']): string {
  if (/^el(se?)?if$/.test(name)) return ' Write "else if".'
  if (/^end[a-z]+$/.test(name)) return ' Every block closes with "end".'
  if (name === 'i18n') return ' Use skep/i18n, and give checkViews i18n: true.'
  // A capital nearly always means a field without its dot, however near a function's name is.
  const near = /^\p{Lu}/u.test(name) ? '' : didYouMean(name, functions.keys())
  return near || ` Add it to the funcs option, or write .${name} for a field.`
}

function wordTerm({ functions }: Parsing, { text: name, source, at }: Token): Expression {
  if (name === 'nil') return { kind: 'constant', value: null, source, at }
  if (name === 'true' || name === 'false') {
    return { kind: 'constant', value: name === 'true', source, at }
  }
  if (functions.has(name)) return { kind: 'call', name, args: [], source, at }
  const hint = hintFor(name, functions)
  throw new TemplateError('TEMPLATE_FUNCTION_UNKNOWN', `There is no function "${name}".${hint}`, {
    source,
    at,
  })
}

function term(parsing: Parsing): Expression {
  const { tokens } = parsing
  const { source, at, kind } = tokens.peek()
  // A field's token is left for `operand`, which reads it as a field of the dot.
  if (kind === 'field' || tokens.accept('.')) return { kind: 'dot', source, at }
  if (tokens.accept('(')) {
    const value = pipeline(deeper(parsing, { source, at }))
    return tokens.accept(')')
      ? { kind: 'group', value, source, at }
      : syntaxError('This ( needs a ).', { source, at })
  }
  const token = tokens.next()
  if (kind === 'word') return wordTerm(parsing, token)
  if (kind === 'variable') return { kind, slot: parsing.variables.find(token), source, at }
  if (kind === 'string') return { kind: 'constant', value: unquote(token), source, at }
  if (kind === 'number') return { kind: 'constant', value: numberValue(token), source, at }
  if (kind === 'character') return { kind: 'constant', value: characterValue(token), source, at }
  return syntaxError(`Expected a value, but found ${token.text}.`, token)
}

function operand(parsing: Parsing): Expression {
  const { tokens } = parsing
  const first = tokens.peek()
  let value = term(parsing)
  if (value.kind === 'constant' || first.text === '.') return value
  // `.a.b` is a chain, and `.a .b` is two operands.
  const continuesChain = (token: Token) =>
    token.kind === 'field' && (token === first || !token.spaced)
  let inner = parsing
  while (continuesChain(tokens.peek())) {
    const { text, source, at } = tokens.next()
    inner = deeper(inner, { source, at })
    value = { kind: 'field', of: value, name: text.slice(1), args: [], source, at }
  }
  return value
}

const endsCommand = ({ kind, text }: Token) => kind === 'close' || text === '|' || text === ')'

function command(parsing: Parsing, piped?: Expression): Expression {
  const { tokens } = parsing
  const head = operand(parsing)
  const args: Expression[] = []
  while (!endsCommand(tokens.peek())) {
    if (!tokens.peek().spaced) {
      syntaxError(`Unexpected ${tokens.peek().text} after a value.`, tokens.peek())
    }
    args.push(operand(parsing))
  }
  if (piped) args.push(piped)
  if (head.kind === 'call' || head.kind === 'field') return { ...head, args }
  if (args.length > 0) {
    syntaxError('This is not a function, so it takes no arguments. Name the function first.', head)
  }
  if (head.kind === 'constant' && head.value === null) {
    syntaxError('nil can only be an argument.', head)
  }
  return head
}

function commands(parsing: Parsing): Expression {
  const { tokens, variables } = parsing
  let value = command(parsing)
  let inner = parsing
  while (tokens.accept('|') && !endsCommand(tokens.peek())) {
    const { source, at } = tokens.peek()
    const slot = variables.reserve()
    inner = deeper(inner, { source, at })
    const next = command(inner, { kind: 'variable', slot, source, at })
    value = { kind: 'pipe', slot, value, next, source, at }
  }
  return value
}

/**
 * Commands joined by `|`, after an optional `$name :=` or `$name =`. A `range` may set two
 * variables.
 */
export function pipeline(parsing: Parsing, inRange = false): Expression {
  const { tokens, variables } = parsing
  const { kind, source, at } = tokens.peek()
  const assigns = kind === 'variable' && [':=', '=', ','].includes(tokens.peek(1).text)
  if (!assigns) return commands(parsing)
  const names = [tokens.next()]
  if (inRange && tokens.accept(',')) names.push(tokens.expect('variable', 'a second variable'))
  const declares = tokens.accept(':=')
  if (!declares && !tokens.accept('=')) syntaxError('Expected := or = here.', tokens.peek())
  const value = commands(parsing)
  const slots = names.map((name) =>
    declares ? variables.declare(name.text) : variables.find(name),
  )
  return { kind: 'assign', slots, value, source, at }
}
