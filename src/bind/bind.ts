// Binding has two steps. First `wire/` or `formats/` parses the request without knowing the
// declared type, into JSON-like data or a tree of `Field`s that hold text. Then `readValue` walks
// that input together with the type's `Definition`, which `types/` makes for `t` and `third-party/`
// for zod and the like. Failures are collected in a `BindRun`, so that one answer can report them
// all.
import type { Context } from 'hono'
import type { Infer, Schema } from '../base/standard-schema.ts'
import type { FormatChoice } from './core/format.ts'
import { BindError, type BindRun, failed, issuesOf, newRun, type Source } from './core/issues.ts'
import { settingsOf } from './core/settings.ts'
import { definitionOf } from './third-party/adapt.ts'
import { readValue } from './values/read.ts'
import { hasBody, readBody } from './wire/body.ts'
import { parseQuery } from './wire/urlencoded.ts'

interface Attempt {
  readonly run: BindRun
  readonly source: Source
  /** What the request held, before the schema was applied. */
  readonly input: unknown
  /** The bound value, or `failed`. */
  readonly value: unknown
}

/** Reads a request against a schema, leaving the failures to the caller. */
export async function tryBind(
  c: Context,
  schema: Schema,
  formats: readonly FormatChoice[],
): Promise<Attempt> {
  const run = newRun(settingsOf(c))
  // A form with method="get" puts its controls in the query.
  const { source, input } = hasBody(c)
    ? await readBody(c, run.settings, formats)
    : ({ source: 'query', input: parseQuery(c.req.url, run.settings) } as const)
  const value = await readValue(definitionOf(schema), input, { run, source })
  return { run, source, input, value }
}

/**
 * The request's body as a typed value, read by its Content-Type; for GET and HEAD, its query.
 * Naming formats refuses all others. Throws a {@link BindError} with every failure.
 *
 * @example
 * const task = await bind(c, t.object({ title: t.string(), due: t.datetime().optional() }))
 */
export async function bind<S extends Schema>(
  c: Context,
  schema: S,
  ...formats: FormatChoice[]
): Promise<Infer<S>> {
  const { run, value } = await tryBind(c, schema, formats)
  if (value === failed) throw new BindError(issuesOf(c, run))
  return value
}
