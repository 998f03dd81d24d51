import type { Context } from 'hono'
import { SkepError } from '../../base/errors.ts'
import type { Schema } from '../../base/standard-schema.ts'
import type { FormatChoice } from '../core/format.ts'
import type { BindRun } from '../core/issues.ts'
import { definitionOf } from '../third-party/adapt.ts'
import type { Definition } from '../values/definition.ts'
import { assemble, readValue, zipObject } from '../values/read.ts'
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

function isSchema(entry: Schema | Parameter): entry is Schema {
  // An entry that is undefined by mistake counts as one, so that `definitionOf` names the mistake.
  return !entry || '~standard' in entry
}

export function declaredIn(parameters: Parameters): Declared[] {
  return Object.entries(parameters).map(([key, entry]) => {
    const given: Partial<Parameter> & { schema: Schema } = isSchema(entry)
      ? { schema: entry }
      : entry
    const definition = definitionOf(given.schema)
    const name = given.name ?? definition.name ?? key
    const formats = given.formats ?? []
    return { name, path: splitKey(name), source: given.source, definition, formats }
  })
}

type ParameterReader = (sources: Sources, run: BindRun, body: Body | undefined) => unknown

function readerFor({ name, path, source, definition }: Declared): ParameterReader {
  if (source === 'body') {
    return (_, run, body) =>
      readValue(definition, body?.input, { run, source: body?.source ?? source })
  }
  if (source === 'queryString') {
    return (sources, run) => readValue(definition, sources.query, { run, source: 'query' })
  }
  const lookup = { name, path, source, definition }
  return (sources, run) => sources.read(lookup, run)
}

/**
 * The formats of the body that the parameters demand. Undefined if they demand none; empty for any.
 */
function demandedFormats(declared: readonly Declared[]): readonly FormatChoice[] | undefined {
  const [body, second] = declared.filter(({ source }) => source === 'body')
  if (second) {
    throw new SkepError('ROUTE_INVALID', 'A route has two from.body() parameters. Keep one.')
  }
  if (body) return body.formats
  return declared.some(({ source }) => source === 'form') ? ['form'] : undefined
}

/**
 * Prepares, once, a function that gives a route's arguments or `failed`. It gives a promise only if
 * it has to read a body.
 */
export function argumentReader(parameters: Parameters): (c: Context, run: BindRun) => unknown {
  const declared = declaredIn(parameters)
  const readers = declared.map(readerFor)
  const keys = Object.keys(parameters)
  const toArguments = (values: unknown[]) => zipObject(keys, values)
  const formats = demandedFormats(declared)
  const mayUseForm = declared.some(({ source }) => !source)

  function read(c: Context, run: BindRun, body?: Body): unknown {
    const sources = new Sources(c, run.settings, body)
    const values = readers.map((reader) => reader(sources, run, body))
    return assemble(values, toArguments)
  }

  return (c, run) => {
    const readsBody = formats ? hasBody(c) : mayUseForm && hasForm(c)
    if (!readsBody) return read(c, run)
    return readBody(c, run.settings, formats ?? ['form']).then((body) => read(c, run, body))
  }
}
