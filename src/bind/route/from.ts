import type { Schema } from '../../base/standard-schema.ts'
import type { FormatChoice } from '../core/format.ts'
import type { Source } from '../core/issues.ts'

/** A route parameter that comes from one part of the request. */
export interface Parameter<
  Where extends Source | 'queryString' = Source | 'queryString',
  S extends Schema = Schema,
  Name extends string | undefined = string | undefined,
  Choice extends FormatChoice = FormatChoice,
> {
  readonly source: Where
  readonly schema: S
  readonly name: Name
  readonly formats?: readonly Choice[]
}

/** Takes a type, after the name on the wire if that is not the parameter's key. */
interface NamedSource<Where extends Source> {
  <S extends Schema>(schema: S): Parameter<Where, S, undefined>
  <const Name extends string, S extends Schema>(name: Name, schema: S): Parameter<Where, S, Name>
}

function named<Where extends Source>(source: Where): NamedSource<Where> {
  function parameter(nameOrSchema: string | Schema, schema?: Schema): object {
    if (typeof nameOrSchema === 'string') return { source, name: nameOrSchema, schema }
    return { source, schema: nameOrSchema }
  }
  return parameter as NamedSource<Where>
}

/**
 * Says where a route parameter comes from. Without it, the path, the form and the query are tried
 * in turn.
 *
 * @example
 * const params = { token: from.header('X-Token', t.string()), task: from.body(Task) }
 * app.put('/tasks', route({ params }, ({ task }) => task))
 */
export const from = {
  /** A parameter of the route's path. */
  path: /* @__PURE__ */ named('path'),
  /** A key of the query. */
  query: /* @__PURE__ */ named('query'),
  /** A key of a URL-encoded or multipart form. Any other body is a 415. */
  form: /* @__PURE__ */ named('form'),
  /** A header. A list is split at commas. */
  header: /* @__PURE__ */ named('header'),
  /** A cookie. */
  cookie: /* @__PURE__ */ named('cookie'),
  /** The whole query as one object. */
  queryString<S extends Schema>(schema: S): Parameter<'queryString', S, undefined> {
    return { source: 'queryString', schema, name: undefined }
  },
  /** The whole body, by its Content-Type. Naming formats refuses all others. */
  body<S extends Schema, Choice extends FormatChoice = never>(
    schema: S,
    ...formats: Choice[]
  ): Parameter<'body', S, undefined, NoInfer<Choice>> {
    return { source: 'body', schema, name: undefined, formats }
  },
}
