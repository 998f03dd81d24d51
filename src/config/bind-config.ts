import { messageOf, SkepError } from '../base/errors.ts'
import { parseBigInteger } from '../base/scalars.ts'
import { describeSchema } from '../base/schema-libraries.ts'
import { redacted } from '../base/secrets.ts'
import type { JsonSchema, Schema } from '../base/standard-schema.ts'
import { parseDateTime } from '../base/time.ts'
import { type Config, describeKey } from './config.ts'
import { asBoolean, asFloat, asInteger, asList, asString, type Reader } from './readers.ts'

/** The keys that carry a unit, which a schema's plain number cannot tell. */
export interface BindConfigOptions {
  /** Keys read as `config.size` does, giving bytes. */
  sizes?: readonly string[]
  /** Keys read as `config.duration` does, giving milliseconds. */
  durations?: readonly string[]
}

const readers: Record<string, Reader<unknown>> = {
  integer: asInteger,
  number: asFloat,
  boolean: asBoolean,
  bigint: { expected: 'a whole number', parse: parseBigInteger },
  date: { expected: 'a time, such as 2026-01-02T03:04Z', parse: parseDateTime },
}

/** The schema without its `null` alternative, and its one type. */
function withoutNull(schema: JsonSchema): { schema: JsonSchema; type: string } {
  const choice = schema.anyOf?.find((option) => option.type !== 'null')
  if (choice) return withoutNull(choice)
  const type = [schema.type].flat().find((name) => name !== 'null')
  return { schema, type: type ?? 'string' }
}

/** Reads the keys that a schema names, each as its declared type, and keeps the problems. */
class SchemaReader {
  readonly problems = new Map<string, string>()
  readonly #config: Config
  readonly #options: BindConfigOptions

  constructor(config: Config, options: BindConfigOptions) {
    this.#config = config
    this.#options = options
  }

  /** `section` is empty for the keys above the first section. */
  object({ properties, required = [] }: JsonSchema, section: string): Record<string, unknown> {
    if (!properties) return this.#config.section(section)
    const prefix = section && `${section}::`
    const pairs = Object.entries(properties).map(([name, schema]) => [
      name,
      this.#value(schema, prefix + name, required.includes(name)),
    ])
    return Object.fromEntries(pairs.filter(([, value]) => value !== undefined))
  }

  #value(declared: JsonSchema, key: string, required: boolean): unknown {
    const { schema, type } = withoutNull(declared)
    if (type === 'object') {
      const present = required || Object.keys(this.#config.section(key)).length > 0
      return present ? this.object(schema, key) : undefined
    }
    if (!required && !this.#config.has(key)) return undefined
    try {
      return this.#read(schema, type, key)
    } catch (error) {
      this.problems.set(key, messageOf(error))
      return undefined
    }
  }

  #read(schema: JsonSchema, type: string, key: string): unknown {
    const config = this.#config
    const among = (keys: readonly string[] = []): boolean =>
      keys.some((one) => one.toLowerCase() === key.toLowerCase())
    if (among(this.#options.sizes)) return config.size(key)
    if (among(this.#options.durations)) return config.duration(key)
    const reader = readers[String(schema['x-native'] ?? type)]
    if (reader) return config.parse(key, reader.expected, reader.parse)
    if (type !== 'array') return config.string(key)
    if (config.strings(key).length === 0) return []
    const item = readers[withoutNull(schema.items ?? {}).type] ?? asString
    return config.parse(key, `a list in which each item is ${item.expected}`, (text) => {
      const items = asList.parse(text)?.map(item.parse)
      return items?.includes(undefined) ? undefined : items
    })
  }
}

/** Some libraries quote the value, or an item of it, in their message. */
function withoutSecret(message: string, secret: string | undefined): string {
  if (!secret) return message
  const pieces = [secret, ...(asList.parse(secret) ?? [])]
  return pieces.reduce((text, piece) => text.replaceAll(piece, redacted), message)
}

/**
 * The config as a typed object, checked by any Standard Schema. A nested object is a section.
 * One error lists every problem, so call it at start-up.
 *
 * @example
 * const Settings = t.object({ perPage: t.int().default(10), db: t.object({ url: t.string() }) })
 * const settings = bindConfig(config, Settings)
 */
export function bindConfig<Output>(
  config: Config,
  schema: Schema<Output>,
  options: BindConfigOptions = {},
): Output {
  const { validate, vendor } = schema['~standard']
  const unusable = (why: string): SkepError =>
    new SkepError('CONFIG_SCHEMA', `This ${vendor} schema ${why}.`)
  const described = describeSchema(schema, 'input')
  if (described.type !== 'object') {
    throw unusable('does not describe an object, so it names no keys')
  }
  const reader = new SchemaReader(config, options)
  const result = validate(reader.object(described, ''))
  if (result instanceof Promise) {
    throw unusable('has an asynchronous check, but config is read before any request')
  }

  const problems = [...reader.problems.values()]
  for (const issue of result.issues ?? []) {
    const path = (issue.path ?? [])
      .map((step) => String(typeof step === 'object' ? step.key : step))
      .join('::')
    // An issue about an item of a list belongs to the list's key.
    const key = path.replace(/::\d+(?:::.*)?$/, '')
    if (reader.problems.has(key)) continue
    const { place, secret } = describeKey(config, key)
    problems.push(`${place}: "${path}": ${withoutSecret(issue.message, secret)}`)
  }
  if (problems.length === 0 && !result.issues) return result.value
  const count = problems.length === 1 ? 'a problem' : `${problems.length} problems`
  throw new SkepError(
    'CONFIG_INVALID',
    `The config has ${count}:${problems.map((problem) => `\n- ${problem}`).join('')}`,
  )
}
