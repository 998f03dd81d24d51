import { SkepError } from '../base/errors.ts'
import { foldKey, isSecretKey, withoutCredentials } from '../base/secrets.ts'
import { decodeFile, decodeText } from '../base/text.ts'
import { withValue } from './edit.ts'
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

const parseName = (text: string): string | undefined =>
  /^[\w-]+$/.exec(text.trim().toLowerCase())?.[0]

/** Where a key's value comes from, and its text if that must not be shown. For errors raised outside the class. */
export let describeKey: (
  config: Config,
  key: string,
) => { place: string; secret: string | undefined }

/**
 * An ini file under its environment. A key is `name` or `section::name`, in any case, and is looked for in the
 * variable `APP_NAME` or `APP_SECTION__NAME`, then the run mode's section, then the file, then the default.
 * A missing key with no default throws, and so does a malformed value, default or not.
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
        secret: found && config.#isHidden(key, found) ? found.text : undefined,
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
      .filter(([, entry]) => entry.doubtful)
      .map(
        ([key, { file, line }]) =>
          `${file}:${line}: the value of "${key}" includes what looks like a comment. ${advice}`,
      )
  }

  /** Whether the key has a value that is not blank. */
  has(key: string): boolean {
    return this.#find(key, false)?.unset.length === 0
  }

  /** The value as it is written. */
  string(key: string, fallback?: string): string {
    return this.#read(key, asString, fallback)
  }

  /** A list, split on `;`, with each item trimmed and empty ones left out. */
  strings(key: string, fallback?: string[]): string[] {
    return this.#read(key, asList, fallback)
  }

  /** A decimal integer, or a shift such as `1<<22`. */
  int(key: string, fallback?: number): number {
    return this.#read(key, asInteger, fallback)
  }

  /** A finite decimal number. */
  float(key: string, fallback?: number): number {
    return this.#read(key, asFloat, fallback)
  }

  /** One of `1 t true y yes on` or `0 f false n no off`, in any case. */
  bool(key: string, fallback?: boolean): boolean {
    return this.#read(key, asBoolean, fallback)
  }

  /** Bytes, from an integer or a size such as `64MB` or `64MiB`. */
  size(key: string, fallback?: number): number {
    return this.#read(key, asSize, fallback)
  }

  /** Milliseconds, from a duration such as `500ms`, `30m` or `1h30m`. */
  duration(key: string, fallback?: number): number {
    return this.#read(key, asDuration, fallback)
  }

  /**
   * A value read by your own parser, which gives undefined to refuse it. The error is worded like the others.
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

  /** A section's values by lower-case name, those that only the environment gives included. */
  section(name: string): Record<string, string> {
    const prefix = canonicalKey(`${name}::`)
    const names = new Set<string>()
    for (const written of this.#entries.keys()) {
      const key =
        prefix !== '' && written.startsWith(`${this.#runMode}::${prefix}`)
          ? written.replace(/.*?::/, '')
          : written
      if (key.startsWith(prefix) && !key.includes('::', prefix.length)) {
        names.add(key.slice(prefix.length))
      }
    }
    const known = new Set([...names].map((key) => variableFor(prefix + key)))
    const start = variableFor(prefix)
    for (const key of Object.keys(this.#env)) {
      if (!key.startsWith(start) || known.has(key) || key.includes('__', start.length)) continue
      names.add(key.slice(start.length).toLowerCase())
    }
    return Object.fromEntries(
      [...names].flatMap((key) => {
        const found = this.#find(prefix + key, true)
        return found?.unset.length === 0 ? [[key, found.text]] : []
      }),
    )
  }

  /** Changes a key for every later read, and in the text that `serialize` gives. The value is never expanded. */
  set(key: string, value: string | number | boolean): void {
    const inRunMode = `${this.#runMode}::${key}`
    const target = this.#entries.has(canonicalKey(inRunMode)) ? inRunMode : key
    const included = (this.#entries.get(canonicalKey(target))?.file ?? this.#name) !== this.#name
    const lines = withValue(this.#lines, target, String(value), included)
    this.#pinned.add(canonicalKey(key))
    this.#load(lines)
  }

  /** The file's text with the changes from `set`. Order, case, comments, includes and `${NAME}` stay as written. */
  serialize(): string {
    return this.#lines.join(this.#newline)
  }

  #load(lines: string[]): void {
    this.#entries = readEntries(lines, this.#name, this.#readFile)
    this.#lines = lines
    this.#timeZone = undefined
    this.#runMode = this.parse('runmode', 'a plain name, such as dev or prod', parseName, 'prod')
  }

  #find(written: string, takesBlank: boolean): Found | undefined {
    const key = canonicalKey(written)
    const counts = (text: string): boolean => takesBlank || text.trim() !== ''
    const name = variableFor(key)
    const override = this.#pinned.has(key) ? undefined : variable(this.#env, name)
    if (override !== undefined && counts(override)) {
      return { text: override, place: `the variable ${name}`, fromEnvironment: true, unset: [] }
    }
    for (const candidate of key === 'runmode' ? [key] : [`${this.#runMode}::${key}`, key]) {
      const entry = this.#entries.get(candidate)
      if (!entry) continue
      const { text, used, unset } = expand(entry.value, this.#env)
      const place = `${entry.file}:${entry.line}${used.length > 0 ? ` (with ${used.join(', ')})` : ''}`
      // An unset variable ends the search: production must not fall back on a value meant for development.
      if (unset.length > 0 || counts(text)) {
        return { text, place, fromEnvironment: used.length > 0, unset }
      }
    }
    return undefined
  }

  /** Whether errors must not quote a value: it came from the environment, or the log would redact it. */
  #isHidden(key: string, { text, fromEnvironment }: Found): boolean {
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
    const quoted = this.#isHidden(key, found) ? '' : `, not ${JSON.stringify(found.text)}`
    throw new SkepError(
      'CONFIG_INVALID',
      `${found.place}: "${key}" must be ${reader.expected}${quoted}.`,
    )
  }
}
