import type { Scalar, YAMLMap } from 'yaml'
import type { Format } from '../core/format.ts'
import { checkLimit, malformed } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings.ts'
import { decodeBody } from '../wire/charset.ts'
import { Field } from '../wire/field.ts'
import { ExactNumber } from '../wire/json.ts'
import { dataOf, isRecord } from '../wire/structure.ts'
import { missingPeer } from './peer.ts'

const { CST, isAlias, isMap, isScalar, isSeq, Lexer, parseDocument, stringify } = await import(
  'yaml'
).catch(missingPeer('yaml'))

/** An unquoted scalar. The declared type reads its text, so `no` can be Norway and `01234` a postcode. */
class PlainScalar extends Field {
  readonly #guess: unknown

  constructor(text: string, guess: unknown) {
    super({ text })
    this.#guess = /^-?\d+$/.test(text) ? new ExactNumber(text) : guess
  }

  override asData(): unknown {
    return dataOf(this.#guess)
  }
}

function scalarOf({ type, tag, source = '', value }: Scalar): unknown {
  if (type !== 'PLAIN' || tag) return value
  return value === null && source ? null : new PlainScalar(source, value)
}

/** Turns nodes into data, counting what each alias stands for as if it were written out. */
class Expansion {
  readonly #settings: BindingSettings
  readonly #anchors = new Map<
    string,
    { data: unknown; values: number; letters: number; height: number }
  >()
  #values = 0
  #letters = 0
  #deepest = 0

  constructor(settings: BindingSettings) {
    this.#settings = settings
  }

  read(node: unknown, depth: number): unknown {
    if (isAlias(node)) {
      const target = this.#anchors.get(node.source)
      if (!target) {
        throw malformed(`The YAML alias *${node.source} has no finished anchor before it.`)
      }
      this.#count(target.values, target.letters, depth + target.height)
      return target.data
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return null
    const [values, letters, deepest] = [this.#values, this.#letters, this.#deepest]
    this.#deepest = 0
    let data: unknown
    if (isScalar(node)) {
      this.#count(1, node.source?.length ?? 0, depth)
      data = scalarOf(node)
    } else {
      this.#count(1, 0, depth + 1)
      data = isMap(node)
        ? this.#readMap(node, depth + 1)
        : node.items.map((item) => this.read(item, depth + 1))
    }
    const extent = {
      values: this.#values - values,
      letters: this.#letters - letters,
      height: this.#deepest - depth,
    }
    if (node.anchor) this.#anchors.set(node.anchor, { data, ...extent })
    this.#deepest = Math.max(deepest, this.#deepest)
    return data
  }

  #readMap({ items }: YAMLMap, depth: number): unknown {
    const own = new Map<string, unknown>()
    const merged: Record<string, unknown>[] = []
    for (const { key, value } of items) {
      if (!isScalar(key)) throw malformed('A YAML key must be plain text.')
      const name = key.source ?? ''
      this.#count(0, name.length, depth)
      const data = this.read(value, depth)
      if (name === '<<' && key.type === 'PLAIN') {
        merged.push(...[data].flat().filter(isRecord))
      } else if (own.has(name)) {
        throw malformed(`The YAML has the key "${name}" twice in one mapping.`)
      } else {
        own.set(name, data)
      }
    }
    return Object.fromEntries([...merged.reverse().flatMap(Object.entries), ...own])
  }

  #count(values: number, letters: number, depth: number): void {
    this.#values += values
    this.#letters += letters
    this.#deepest = Math.max(this.#deepest, depth)
    checkLimit(this.#values, this.#settings, 'maxKeys')
    checkLimit(this.#letters, this.#settings, 'maxMemory')
    checkLimit(depth, this.#settings, 'maxDepth')
  }
}

/** The parser takes hundreds of bytes for each token, so they are counted before it starts. */
function checkTokens(text: string, settings: BindingSettings): void {
  let tokens = 0
  let depth = 0
  let previous = ''
  for (const token of new Lexer().lex(text)) {
    checkLimit(++tokens, settings, 'maxKeys')
    // The lexer marks the start of a scalar, whose text may be a lone bracket.
    if (previous === CST.SCALAR) {
      previous = ''
      continue
    }
    if (token === '[' || token === '{') {
      checkLimit(++depth, settings, 'maxDepth')
    } else if (token === ']' || token === '}') depth--
    // Each of these would cost the parser an error with a stack.
    if (depth < 0 || (token === ',' && previous === ',')) {
      throw malformed(`The body is not valid YAML: Unexpected ${token}`)
    }
    if (token.trim()) previous = token
  }
}

function read(bytes: Uint8Array, charset: string | undefined, settings: BindingSettings): unknown {
  const text = decodeBody(bytes, charset).replace(/\r\r?\n|\r/g, '\n')
  checkTokens(text, settings)
  try {
    // The parser's own search for repeated keys, and its wording of each error, take quadratic time.
    const { contents, errors } = parseDocument(text, { uniqueKeys: false, prettyErrors: false })
    const [error] = errors
    if (!error) return contents ? new Expansion(settings).read(contents, 0) : undefined
    if (error.code === 'RESOURCE_EXHAUSTION') checkLimit(Infinity, settings, 'maxDepth')
    const reason = error.code === 'MULTIPLE_DOCS' ? 'Send one document only' : error.message
    throw malformed(
      `The body is not valid YAML: ${reason} (line ${text.slice(0, error.pos[0]).split('\n').length})`,
      error,
    )
  } catch (error) {
    if (error instanceof RangeError) checkLimit(Infinity, settings, 'maxDepth')
    throw error
  }
}

/**
 * YAML bodies and responses. `maxSize` is 1 MiB by default, since parsing takes many times a body's size.
 *
 * @example
 * app.use(binding({ formats: [yaml()] }))
 */
export function yaml({ maxSize = 1 << 20 }: { maxSize?: number } = {}): Format {
  return {
    types: ['application/yaml', 'application/x-yaml', 'text/yaml', 'text/x-yaml', '+yaml'],
    read(bytes, charset, settings) {
      checkLimit(bytes.length, { maxSize }, 'maxSize')
      return read(bytes, charset, settings)
    },
    // Quoted so that a YAML 1.1 reader does not take "no" or a date for something else.
    write: (value) => stringify(value, { compat: 'yaml-1.1', lineWidth: 0 }),
  }
}
