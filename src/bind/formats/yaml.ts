import type { CST as Cst, Document, Scalar, YAMLMap } from 'yaml'
import { lineNumberAt, replaceCharacters } from '../../base/long-text.ts'
import { malformed } from '../core/issues.ts'
import { checkLimit, limitError } from '../core/limits.ts'
import type { BindingSettings, Format } from '../core/settings-types.ts'
import { decodeBody } from '../wire/charset.ts'
import { Field } from '../wire/field.ts'
import { ExactNumber } from '../wire/json.ts'
import { dataOf, isPlainObject } from '../wire/structure.ts'
import { missingPeer } from './peer.ts'

const { Composer, CST, isAlias, isMap, isScalar, isSeq, Lexer, Parser, stringify } = await import(
  'yaml'
).catch(missingPeer('yaml'))

/**
 * An unquoted scalar. The declared type reads its text, so `no` can be Norway and `01234` a
 * postcode.
 */
class PlainScalar extends Field {
  /** What YAML itself takes it for, which is used where no type is declared. */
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

/** What an anchor names, and how much each alias of it adds to the document. */
interface Anchor {
  readonly data: unknown
  readonly values: number
  readonly letters: number
  /** Its levels of nesting. */
  readonly height: number
}

/** Turns nodes into data, counting what each alias stands for as if it were written out. */
class Expansion {
  readonly #settings: BindingSettings
  readonly #anchors = new Map<string, Anchor>()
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
    const before = { values: this.#values, letters: this.#letters, deepest: this.#deepest }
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
      values: this.#values - before.values,
      letters: this.#letters - before.letters,
      height: this.#deepest - depth,
    }
    if (node.anchor) this.#anchors.set(node.anchor, { data, ...extent })
    this.#deepest = Math.max(before.deepest, this.#deepest)
    return data
  }

  #readMap({ items }: YAMLMap, depth: number): unknown {
    const own = new Map<string, unknown>()
    let merged: Record<string, unknown>[] = []
    for (const { key, value } of items) {
      if (!isScalar(key)) throw malformed('A YAML key must be plain text.')
      // An empty key, as in `: 1`, has no source text.
      const name = key.source ?? ''
      this.#count(0, name.length, depth)
      const data = this.read(value, depth)
      if (name === '<<' && key.type === 'PLAIN') {
        merged = merged.concat([data].flat().filter(isPlainObject))
      } else if (own.has(name)) {
        throw malformed(`The YAML has the key "${name}" twice in one mapping.`)
      } else {
        own.set(name, data)
      }
    }
    // The mapping's own keys win, and then those of the earlier merge.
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

function invalidYaml(reason: string, text: string, offset: number, cause?: unknown): Error {
  return malformed(
    `The body is not valid YAML: ${reason} (line ${lineNumberAt(text, offset)})`,
    cause,
  )
}

/** The parser takes hundreds of bytes for each token, so they are counted before it starts. */
function checkTokens(text: string, settings: BindingSettings): void {
  let count = 0
  let depth = 0
  let previous = ''
  for (const token of new Lexer().lex(text)) {
    // The lexer sends a marker before each plain or block scalar, whose text may be a lone bracket.
    const isScalarText = previous === CST.SCALAR
    // Each line of a scalar costs the parser about as much as a token.
    count += token.length > 1 ? lineNumberAt(token, token.length) : 1
    checkLimit(count, settings, 'maxKeys')
    if (isScalarText) {
      previous = ''
      continue
    }
    if (token === '[' || token === '{') depth++
    if (token === ']' || token === '}') depth--
    checkLimit(depth, settings, 'maxDepth')
    if (depth < 0) throw malformed(`The body is not valid YAML: Unexpected ${token}`)
    if (token.trim()) previous = token
  }
}

/**
 * The one document in the text. The library goes on after a mistake, and makes an Error of a
 * kilobyte for each one, so its stages are run here in a way that stops at the first.
 */
function parseOneDocument(text: string, settings: BindingSettings): Document | undefined {
  // The library's own search for repeated keys takes quadratic time.
  const composer = new Composer({ uniqueKeys: false })
  let firstError: Error | undefined
  // `onError` is not in the library's public types. The tests fail if it is ever renamed.
  Object.assign(composer, {
    onError(where: ErrorPlace, code: string, message: string, isWarning?: boolean) {
      if (isWarning) return
      // The library catches what this throws and reports it again from further out.
      firstError ??=
        code === 'RESOURCE_EXHAUSTION'
          ? limitError(settings, 'maxDepth')
          : invalidYaml(message, text, offsetOf(where))
      throw firstError
    },
  })
  let document: Document | undefined
  for (const next of composer.compose(stopAtError(new Parser().parse(text), text))) {
    if (document) throw invalidYaml('Send one document only', text, next.range[0])
    const [error] = next.errors
    if (error) throw invalidYaml(error.message, text, error.pos[0], error)
    document = next
  }
  return document
}

type ErrorPlace = number | [start: number, end: number] | { offset: number }

function offsetOf(where: ErrorPlace): number {
  if (typeof where === 'number') return where
  return Array.isArray(where) ? where[0] : where.offset
}

function* stopAtError(tokens: Iterable<Cst.Token>, text: string): Generator<Cst.Token> {
  for (const token of tokens) {
    if (token.type === 'error') throw invalidYaml(token.message, text, token.offset)
    yield token
  }
}

function read(bytes: Uint8Array, charset: string | undefined, settings: BindingSettings): unknown {
  const text = replaceCharacters(decodeBody(bytes, charset), /\r\r?\n|\r/g, '\n')
  checkTokens(text, settings)
  try {
    const contents = parseOneDocument(text, settings)?.contents
    return contents ? new Expansion(settings).read(contents, 0) : undefined
  } catch (error) {
    // The parser recurses, so nesting that is far past the limit overflows the stack.
    throw error instanceof RangeError ? limitError(settings, 'maxDepth') : error
  }
}

/**
 * YAML bodies and responses. `maxSize` is 1 MiB by default, since parsing takes many times a body's
 * size.
 *
 * @example
 * app.use(binding({ formats: [yaml()] }))
 */
export function yaml({ maxSize = 1024 * 1024 }: { maxSize?: number } = {}): Format {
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
