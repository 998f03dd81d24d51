import type { Context } from 'hono'
import { SkepError } from '../base/errors.ts'
import type { Infer, Schema } from '../base/standard-schema.ts'
import { BindError, failed, issuesOf, newRun } from './core/issues.ts'
import { settingsOf } from './core/settings.ts'
import type { Upload } from './files/upload.ts'
import { definitionOf } from './third-party/adapt.ts'
import { array } from './types/collections.ts'
import { file } from './types/file.ts'
import {
  float,
  int,
  int8,
  int16,
  int32,
  int64,
  uint8,
  uint16,
  uint32,
  uint64,
} from './types/numbers.ts'
import { bool } from './types/scalars.ts'
import type { Definition } from './values/definition.ts'
import { Sources } from './values/sources.ts'
import { hasForm, readForm } from './wire/body.ts'
import { checkedText } from './wire/charset.ts'
import { Field, splitKey } from './wire/field.ts'

/**
 * Reads one key. A missing value gives the default, or a 400 without one; a malformed value is
 * always a 400.
 */
export interface Getter<Value> {
  (key: string, fallback?: Value): Value
  (key: string, fallback: Value | null): Value | null
}

/** A request's path, form and query, read one key at a time and in that order. */
export interface Input
  extends Record<
      'int' | 'int8' | 'int16' | 'int32' | 'uint8' | 'uint16' | 'uint32' | 'float',
      Getter<number>
    >,
    Record<'int64' | 'uint64', Getter<bigint>> {
  /**
   * The first text of a key. If that is empty or absent, the default or `''`.
   *
   * @example
   * const sort = form.string('sort', 'newest')
   */
  string(key: string, fallback?: string): string
  /** Every text of a key, not split at commas. If there is none, the default or `[]`. */
  strings(key: string, fallback?: string[]): string[]
  bool: Getter<boolean>
  file: Getter<Upload>
  files: Getter<Upload[]>
  /**
   * A key as any type, such as a list or an object.
   *
   * @example
   * const ids = form.get('ids', t.array(t.int())) // ids=1&ids=2 gives [1, 2]
   */
  get<S extends Schema>(key: string, schema: S): Infer<S>
}

/** Every text under a key, however it is written: `k[0]`, then `k`, then `k[]`. */
function textsIn(input: unknown): string[] {
  if (!(input instanceof Field)) return []
  const indexed = [...(input.children ?? [])]
    .filter(([key]) => /^\d+$/.test(key))
    .sort(([a], [b]) => Number(a) - Number(b))
  const fields = [...indexed.map(([, field]) => field), input, ...(input.appended ?? [])]
  return fields.flatMap(({ values }) => values.filter((value) => !value.file).map(checkedText))
}

// It reads missing and blank input itself, as a third-party schema does.
const texts: Definition = { kind: 'text', expected: '', thirdParty: true, parse: textsIn }

/**
 * Reads the request's form, if it has one, and gives getters over the path, the form and the query.
 *
 * @example
 * const form = await input(c)
 * const page = form.int('page', 1)
 */
export async function input(c: Context): Promise<Input> {
  const settings = settingsOf(c)
  const body = hasForm(c)
    ? ({ source: 'form', input: await readForm(c, settings) } as const)
    : undefined
  const sources = new Sources(c, settings, body)

  function read<Value>(name: string, definition: Definition): Value {
    const run = newRun(settings)
    const value = sources.read({ name, path: splitKey(name), definition }, run)
    if (value === failed) throw new BindError(issuesOf(c, run))
    if (!(value instanceof Promise)) return value as Value
    value.catch(() => {})
    throw new SkepError(
      'TYPE_INVALID',
      `The schema for "${name}" is asynchronous. Use bind() or route() for it.`,
    )
  }

  function getter(makeType: () => Schema) {
    return <Value>(key: string, fallback?: Value): Value => {
      const definition = definitionOf(makeType())
      if (fallback === undefined) return read(key, definition)
      const withDefault = { optional: true, absentMeansFalse: false, fallback: () => fallback }
      return read(key, { ...definition, ...withDefault })
    }
  }

  return {
    string: (key, fallback = '') => read<string[]>(key, texts)[0] || fallback,
    strings(key, fallback = []) {
      const found = read<string[]>(key, texts)
      return found.length > 0 ? found : fallback
    },
    int: getter(int),
    int8: getter(int8),
    int16: getter(int16),
    int32: getter(int32),
    int64: getter(int64),
    uint8: getter(uint8),
    uint16: getter(uint16),
    uint32: getter(uint32),
    uint64: getter(uint64),
    float: getter(float),
    bool: getter(bool),
    file: getter(file),
    files: getter(() => array(file().optional())),
    get: (key, schema) => read(key, definitionOf(schema)),
  }
}
