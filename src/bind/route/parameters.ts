import type { Context } from 'hono'
import { SkepError } from '../../base/errors.ts'
import type { FormatChoice } from '../core/format.ts'
import type { BindRun } from '../core/issues.ts'
import { definitionOf } from '../third-party/adapt.ts'
import { zip } from '../types/collections.ts'
import { assemble, type Definition, readValue } from '../values/definition.ts'
import { Sources } from '../values/sources.ts'
import { type Body, hasBody, hasForm, readBody } from '../wire/body.ts'
import { splitKey } from '../wire/field.ts'
import type { Parameter } from './from.ts'
import type { Parameters } from './infer.ts'

/** A route's parameter, however it was declared. */
export interface Declared {
  readonly name: string
  readonly path: readonly string[]
  readonly source: Parameter['source'] | undefined
  readonly definition: Definition
  readonly formats: readonly FormatChoice[]
}

export function declaredIn(parameters: Parameters): Declared[] {
  return Object.entries(parameters).map(([key, entry]) => {
    const given: Partial<Parameter> = !entry || '~standard' in entry ? {} : entry
    const definition = definitionOf(given.schema ?? (entry as Parameter['schema']))
    const name = given.name ?? definition.name ?? key
    return {
      name,
      path: splitKey(name),
      source: given.source,
      definition,
      formats: given.formats ?? [],
    }
  })
}

/** Prepares, once, a function that gives a route's arguments or `failed`. It waits only if it has to read a body. */
export function argumentReader(parameters: Parameters): (c: Context, run: BindRun) => unknown {
  const declared = declaredIn(parameters)
  const keys = Object.keys(parameters)
  const build = (values: unknown[]) => zip(keys, values)
  const bodies = declared.filter(({ source }) => source === 'body')
  if (bodies.length > 1) {
    throw new SkepError('ROUTE_INVALID', 'A route has two from.body() parameters. Keep one.')
  }
  const formats =
    bodies[0]?.formats ??
    (declared.some(({ source }) => source === 'form') ? ['form' as const] : undefined)
  const mayUseForm = declared.some(({ source }) => !source)

  const readers = declared.map(({ name, path, source, definition }) => {
    if (source === 'body') {
      return (_: Sources, run: BindRun, body?: Body) =>
        readValue(definition, body?.input, { run, source: body?.source ?? source })
    }
    if (source === 'queryString') {
      return ({ query }: Sources, run: BindRun) =>
        readValue(definition, query, { run, source: 'query' })
    }
    const lookup = { name, path, source, definition }
    return (sources: Sources, run: BindRun) => sources.read(lookup, run)
  })

  function read(c: Context, run: BindRun, body?: Body): unknown {
    const sources = new Sources(c, run.settings, body)
    return assemble(
      readers.map((reader) => reader(sources, run, body)),
      build,
    )
  }

  return (c, run) => {
    if (!(formats ? hasBody(c) : mayUseForm && hasForm(c))) return read(c, run)
    return readBody(c, run.settings, formats ?? ['form']).then((body) => read(c, run, body))
  }
}
