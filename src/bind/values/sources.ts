import type { Context } from 'hono'
import type { BindRun, Source } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings-types.ts'
import type { Body } from '../wire/body.ts'
import { Field, textField } from '../wire/field.ts'
import { percentDecode } from '../wire/percent.ts'
import { parseQuery } from '../wire/urlencoded.ts'
import type { Definition } from './definition.ts'
import { readValue } from './read.ts'

/** A value to look for by name. */
export interface Lookup {
  readonly name: string
  /** The name as the keys of a form nest it. */
  readonly path: readonly string[]
  /** Without one, it is looked for in the path, then the form, then the query. */
  readonly source?: Exclude<Source, 'body'>
  readonly definition: Definition
}

const searchOrder = ['path', 'form', 'query'] as const

/** The first cookie of a name, without its quotes and percent-encoding. */
function cookieField(header: string | undefined, name: string): Field | undefined {
  for (const pair of header?.split(';') ?? []) {
    const equals = pair.indexOf('=')
    if (equals < 0 || pair.slice(0, equals).trim() !== name) continue
    const value = pair.slice(equals + 1).trim()
    return new Field(percentDecode(value.replace(/^"(.*)"$/, '$1')))
  }
  return undefined
}

/** The parts of one request that named values come from. */
export class Sources {
  readonly #c: Context
  readonly #settings: BindingSettings
  readonly #form: Field | undefined
  #query: Field | undefined

  constructor(c: Context, settings: BindingSettings, body?: Body) {
    this.#c = c
    this.#settings = settings
    this.#form = body?.source === 'form' && body.input instanceof Field ? body.input : undefined
  }

  get query(): Field {
    this.#query ??= parseQuery(this.#c.req.url, this.#settings)
    return this.#query
  }

  read(lookup: Lookup, run: BindRun): unknown {
    const { source, field } = this.#search(lookup)
    const place = { run, source, key: lookup.name, parent: undefined }
    return readValue(lookup.definition, field, place, source === 'form')
  }

  /**
   * The first source that has the name. A value that none has is missing from the form, if there is
   * one.
   */
  #search(lookup: Lookup): { source: Source; field: Field | undefined } {
    if (lookup.source) return { source: lookup.source, field: this.#find(lookup.source, lookup) }
    for (const source of searchOrder) {
      const field = this.#find(source, lookup)
      if (field) return { source, field }
    }
    return { source: this.#form ? 'form' : 'query', field: undefined }
  }

  #find(source: Source, { name, path }: Lookup): Field | undefined {
    const { req } = this.#c
    if (source === 'path') {
      // Hono keeps parameters in an ordinary object, where "constructor" finds something.
      return name in Object.prototype ? undefined : textField(req.param(name) || undefined)
    }
    if (source === 'query') return this.query.find(path)
    if (source === 'form') return this.#form?.find(path)
    if (source === 'header') return textField(req.header(name))
    return cookieField(req.header('cookie'), name)
  }
}
