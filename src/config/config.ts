// A `Config` keeps the file's lines, so that it can be written back as it was, and a map of their
// entries. Variables are expanded and values are parsed at each read, since `set` can change any of
// them.
import { SkepError } from '../base/errors.ts'
import { foldKey, isSecretKey, withoutCredentials } from '../base/secrets.ts'
import { decodeFile, decodeText } from '../base/text.ts'
import { withValue, withValueAtEnd } from './edit.ts'
import { type Entry, type ReadFile, readEntries } from './entries.ts'
import { canonicalKey } from './ini.ts'
import {
  asBoolean,
  asDuration,
  asFloat,
  asInteger,
  asList,
  asSize,
  asString,
  type Reader,
} from './readers.ts'
import { expand, type Variables, variable, variableFor } from './variables.ts'

/** What the lookup of a key came to. */
interface Found {
  text: string
  /** The file and line, or the variable. */
  place: string
  fromEnvironment: boolean
  /** Variables that the value needs and that are not set. */
  unset: string[]
}

const parseRunMode = (text: string): string | undefined =>
  /^[\w-]+$/.exec(text.trim().toLowerCase())?.[0]

/**
 * Where a key's value comes from, and its text if that is a secret, for errors raised outside the
 * class. The class assigns it, so that it can read private members without being a public method.
 */
export let describeKey: (
  config: Config,
  key: string,
) => { place: string; secret: string | undefined }

/**
 * An ini file under its environment. A key is `name` or `section::name`, in any case, and is looked
 * for in the variable `APP_NAME` or `APP_SECTION__NAME`, then the run mode's section, then the
 * file, then the default. A missing key with no default throws, and so does a malformed value,
 * default or not.
 */
export class Config {
  readonly #name: string
  readonly #env: Variables
  readonly #readFile: ReadFile
  readonly #newline: string
  /** Keys given to `set`, which the environment no longer overrides. */
  readonly #pinned = new Set<string>()
  #lines: string[] = []
  #entries = new Map<string, Entry>()
  #runMode = ''
  #timeZone: string | undefined

  static {
    describeKey = (config, key) => {
      const found = config.#find(key, true)
      return {
        place: found?.place ?? config.#name,
        secret: found && config.#isSecret(key, found) ? found.text : undefined,
      }
    }
  }

  constructor(source: string | Uint8Array, name: string, env: Variables, readFile: ReadFile) {
    this.#name = name
    this.#env = env
    this.#readFile = readFile
    const text = decodeText(source, name)
    this.#newline = text.includes('\r\n') ? '\r\n' : '\n'
    this.#load(decodeFile(text, name).split('\n'))
  }

  /** The value of `runmode` in lower case, and `prod` if there is none. */
  get runMode(): string {
    return this.#runMode
  }

  /** Whether the run mode is `dev`. */
  get dev(): boolean {
    return this.#runMode === 'dev'
  }

  /** The value of `timezone`, and `UTC` if there is none. */
  get timeZone(): string {
    this.#timeZone ??= this.string('timezone', '') || 'UTC'
    return this.#timeZone
  }

  /** Lines that were read, but perhaps not as they were meant. `createApp` logs them. */
  get warnings(): string[] {
    const advice = 'Only a whole line is a comment. Move it, or put the value in quotes to keep it.'
    return [...this.#entries]
      .filter(([, entry]) => entry.mayEndInComment)
      .map(
        ([key, { file, line }]) =>
          `${file}:${line}: the value of "${key}" includes what looks like a comment. ${advice}`,
      )
  }

  /**
   * Whether the key has a value that is not blank.
   *
   * @example
   * if (config.has('mail::host')) sendMail()
   */
  has(key: string): boolean {
    return this.#find(key, false)?.unset.length === 0
  }

  /**
   * The value as it is written.
   *
   * @example
   * config.string('db::url')
   * config.string('appname', 'shop')
   */
  string(key: string, fallback?: string): string {
    return this.#read(key, asString, fallback)
  }

  /**
   * A list, split on `;`, with each item trimmed and empty ones left out.
   *
   * @example
   * config.strings('peers', []) // peers = a;b gives ['a', 'b']
   */
  strings(key: string, fallback?: string[]): string[] {
    return this.#read(key, asList, fallback)
  }

  /**
   * A decimal integer, or a shift such as `1<<22`.
   *
   * @example
   * config.int('perpage', 20)
   */
  int(key: string, fallback?: number): number {
    return this.#read(key, asInteger, fallback)
  }

  /**
   * A finite decimal number.
   *
   * @example
   * config.float('vat', 0.25)
   */
  float(key: string, fallback?: number): number {
    return this.#read(key, asFloat, fallback)
  }

  /**
   * One of `1 t true y yes on` or `0 f false n no off`, in any case.
   *
   * @example
   * config.bool('signups', true)
   */
  bool(key: string, fallback?: boolean): boolean {
    return this.#read(key, asBoolean, fallback)
  }

  /**
   * Bytes, from an integer or a size such as `64MB` or `64MiB`.
   *
   * @example
   * config.size('quota') // quota = 2KiB gives 2048
   */
  size(key: string, fallback?: number): number {
    return this.#read(key, asSize, fallback)
  }

  /**
   * Milliseconds, from a duration such as `500ms`, `30m` or `1h30m`.
   *
   * @example
   * config.duration('db::timeout') // timeout = 5s gives 5000
   */
  duration(key: string, fallback?: number): number {
    return this.#read(key, asDuration, fallback)
  }

  /**
   * A value read by your own parser, which gives undefined to refuse it. The error is worded like
   * the others.
   *
   * @example
   * config.parse('api', 'a URL', (text) => URL.parse(text) ?? undefined)
   */
  parse<Value>(
    key: string,
    expected: string,
    parse: (text: string) => Value | undefined,
    fallback?: Value,
  ): Value {
    return this.#read(key, { expected, parse }, fallback)
  }

  /**
   * A section's values by lower-case name, those that only the environment gives included.
   *
   * @example
   * config.section('db') // { url: 'file:shop.db', timeout: '5s' }
   */
  section(name: string): Record<string, string> {
    const prefix = canonicalKey(`${name}::`)
    const inFile = this.#namesInFile(prefix)
    const values = new Map<string, string>()
    for (const key of [...inFile, ...this.#namesOnlyInEnvironment(prefix, inFile)]) {
      const found = this.#find(prefix + key, true)
      if (found?.unset.length === 0) values.set(key, found.text)
    }
    return Object.fromEntries(values)
  }

  /**
   * The names of the keys that start with a section's prefix, with those that the run mode's
   * section adds.
   */
  #namesInFile(prefix: string): Set<string> {
    const modePrefix = `${this.#runMode}::`
    const names = new Set<string>()
    for (const written of this.#entries.keys()) {
      const isForMode = prefix !== '' && written.startsWith(modePrefix + prefix)
      const key = isForMode ? written.slice(modePrefix.length) : written
      if (key.startsWith(prefix) && !key.includes('::', prefix.length)) {
        names.add(key.slice(prefix.length))
      }
    }
    return names
  }

  #namesOnlyInEnvironment(prefix: string, inFile: Set<string>): string[] {
    const overrides = new Set([...inFile].map((name) => variableFor(prefix + name)))
    const start = variableFor(prefix)
    return Object.keys(this.#env)
      .filter((name) => name.startsWith(start) && !name.includes('__', start.length))
      .filter((name) => !overrides.has(name))
      .map((name) => name.slice(start.length).toLowerCase())
  }

  /**
   * Changes a key for every later read, and in the text that `serialize` gives. The value is never
   * expanded.
   *
   * @example
   * config.set('db::timeout', '10s')
   */
  set(key: string, value: string | number | boolean): void {
    const inRunMode = `${this.#runMode}::${key}`
    const target = this.#entries.has(canonicalKey(inRunMode)) ? inRunMode : key
    const entry = this.#entries.get(canonicalKey(target))
    const isIncluded = entry !== undefined && entry.file !== this.#name
    const edit = isIncluded ? withValueAtEnd : withValue
    const lines = edit(this.#lines, target, String(value))
    this.#pinned.add(canonicalKey(key))
    this.#load(lines)
  }

  /**
   * The file's text with the changes from `set`. Order, case, comments, includes and `${NAME}` stay
   * as written.
   */
  serialize(): string {
    return this.#lines.join(this.#newline)
  }

  #load(lines: string[]): void {
    this.#entries = readEntries(lines, this.#name, this.#readFile)
    this.#lines = lines
    this.#timeZone = undefined
    this.#runMode = this.parse('runmode', 'a plain name, such as dev or prod', parseRunMode, 'prod')
  }

  #find(written: string, takesBlank: boolean): Found | undefined {
    const key = canonicalKey(written)
    const isValue = (text: string): boolean => takesBlank || text.trim() !== ''
    const name = variableFor(key)
    const override = this.#pinned.has(key) ? undefined : variable(this.#env, name)
    if (override !== undefined && isValue(override)) {
      return { text: override, place: `the variable ${name}`, fromEnvironment: true, unset: [] }
    }
    const candidates = key === 'runmode' ? [key] : [`${this.#runMode}::${key}`, key]
    for (const candidate of candidates) {
      const entry = this.#entries.get(candidate)
      if (!entry) continue
      const { text, used, unset } = expand(entry.value, this.#env)
      const variables = used.length > 0 ? ` (with ${used.join(', ')})` : ''
      const place = `${entry.file}:${entry.line}${variables}`
      // An unset variable ends the search: production must not fall back on a value meant for
      // development.
      if (unset.length > 0 || isValue(text)) {
        return { text, place, fromEnvironment: used.length > 0, unset }
      }
    }
    return undefined
  }

  /**
   * Whether errors must not quote a value: it came from the environment, or the log would redact
   * it.
   */
  #isSecret(key: string, { text, fromEnvironment }: Found): boolean {
    const listed = this.strings('logredact', []).map(foldKey)
    const named = isSecretKey(key) || key.split('::').some((name) => listed.includes(foldKey(name)))
    return fromEnvironment || named || withoutCredentials(text) !== text
  }

  #read<Value>(key: string, reader: Reader<Value>, fallback: Value | undefined): Value {
    const found = this.#find(key, reader.takesBlank ?? false)
    if (!found || found.unset.length > 0) {
      if (fallback !== undefined) return fallback
      const message = found
        ? `${found.place}: "${key}" needs the variable ${found.unset.join(' and ')}, which is not set.`
        : `"${key}" has no value. Add it to ${this.#name}, or set the variable ${variableFor(canonicalKey(key))}.`
      throw new SkepError('CONFIG_MISSING', message)
    }
    const value = reader.parse(found.text)
    if (value !== undefined) return value
    const quoted = this.#isSecret(key, found) ? '' : `, not ${JSON.stringify(found.text)}`
    throw new SkepError(
      'CONFIG_INVALID',
      `${found.place}: "${key}" must be ${reader.expected}${quoted}.`,
    )
  }
}
