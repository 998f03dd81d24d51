import type { Context } from 'hono'
import type { BindRun, Source } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings.ts'
import type { Body } from '../wire/body.ts'
import { Field, textField } from '../wire/field.ts'
import { parseQuery, percentText } from '../wire/urlencoded.ts'
import { type Definition, readValue } from './definition.ts'

/** A value to look for by name. */
export interface Lookup {
  readonly name: string
  /** The name as the keys of a form nest it. */
  readonly path: readonly string[]
  /** Without one, it is looked for in the path, then the form, then the query. */
  readonly source?: Exclude<Source, 'body'>
  readonly definition: Definition
}

function cookieIn(header: string | undefined, name: string): string | undefined {
  const pair = header?.split(';').find((candidate) => candidate.split('=', 1)[0]?.trim() === name)
  const raw = pair?.slice(pair.indexOf('=') + 1).trim()
  return raw && percentText(raw.replace(/^"(.*)"$/, '$1').replaceAll('+', '%2B'))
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
    let { source } = lookup
    let field = this.#find(source ?? 'path', lookup)
    if (!source) {
      source = 'path'
      if (!field && this.#form) [source, field] = ['form', this.#find('form', lookup)]
      if (!field) {
        field = this.#find('query', lookup)
        if (field || !this.#form) source = 'query'
      }
    }
    return readValue(
      lookup.definition,
      field,
      { run, source, key: lookup.name, parent: undefined },
      source === 'form',
    )
  }

  #find(source: Source, { name, path }: Lookup): Field | undefined {
    const { req } = this.#c
    if (source === 'path') {
      // Hono keeps parameters in an ordinary object, where "constructor" finds something.
      return name in Object.prototype ? undefined : textField(req.param(name) || undefined)
    }
    if (source === 'query') return this.query.find(path)
    if (source === 'form') return this.#form?.find(path)
    return textField(source === 'header' ? req.header(name) : cookieIn(req.header('cookie'), name))
  }
}
