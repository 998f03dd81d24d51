import type { Context } from 'hono'
import type { Infer, Schema } from '../base/standard-schema.ts'
import type { FormatChoice } from './core/format.ts'
import { BindError, type BindRun, failed, issuesOf } from './core/issues.ts'
import { settingsOf } from './core/settings.ts'
import { definitionOf } from './third-party/adapt.ts'
import { readValue } from './values/definition.ts'
import { hasBody, readBody } from './wire/body.ts'
import { parseQuery } from './wire/urlencoded.ts'

/** Reads a request against a schema, leaving the failures to the caller. */
export async function attempt(c: Context, schema: Schema, formats: readonly FormatChoice[]) {
  const run: BindRun = { settings: settingsOf(c), failures: [] }
  // A form with method="get" puts its controls in the query.
  const { source, input } = hasBody(c)
    ? await readBody(c, run.settings, formats)
    : ({ source: 'query', input: parseQuery(c.req.url, run.settings) } as const)
  return {
    run,
    source,
    input,
    value: await readValue(definitionOf(schema), input, { run, source }),
  }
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
  const { run, value } = await attempt(c, schema, formats)
  if (value === failed) throw new BindError(issuesOf(run))
  return value
}
