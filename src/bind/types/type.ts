import { SkepError } from '../../base/errors.ts'
import { toJsonValue } from '../../base/json.ts'
import type {
  Direction,
  JsonSchema,
  JsonSchemaConverter,
  StandardProps,
} from '../../base/standard-schema.ts'
import { after, type BindRun, failed, pathOf } from '../core/issues.ts'
import { defaults } from '../core/settings.ts'
import { type Definition, type Rule, readValue } from '../values/definition.ts'

/** What `min` and `max` take for a type: a value, a length or a size. */
type Limit<Output> = Output extends Date
  ? Date
  : Output extends bigint
    ? bigint | number
    : number | (Output & string)

/**
 * How one value is read and checked. Each method gives a new type.
 * `Output` is what the handler gets, `Input` its form in JSON, and `Name` its name on the wire if it has its own.
 */
export class Type<Output = unknown, Input = unknown, Name extends string | undefined = undefined> {
  /** How the type works. Not part of the public API. */
  readonly '~definition': Definition
  /** Carries the name on the wire for the compiler. It is never set. */
  declare readonly '~name': Name

  constructor(definition: Definition) {
    this['~definition'] = definition
  }

  /** Standard Schema and Standard JSON Schema. */
  get '~standard'(): StandardProps<Output, Input> & { readonly jsonSchema: JsonSchemaConverter } {
    const definition = this['~definition']
    const convert =
      (direction: Direction) =>
      ({ target }: { target: string }) => {
        if (target === 'draft-2020-12' || target === 'draft-07') {
          return jsonSchemaOf(definition, direction)
        }
        throw new SkepError(
          'SCHEMA_TARGET_UNSUPPORTED',
          `There is no JSON Schema for ${target}. Use draft-2020-12.`,
        )
      }
    const validate = (input: unknown) => {
      const run: BindRun = { settings: defaults, failures: [] }
      return after(readValue(definition, input, { run, source: 'body' }), (value) =>
        value === failed
          ? { issues: run.failures.map(({ place, message }) => ({ message, path: pathOf(place) })) }
          : { value: value as Output },
      )
    }
    return {
      version: 1,
      vendor: 'skep',
      validate,
      jsonSchema: { input: convert('input'), output: convert('output') },
    }
  }

  /** Lets the value be missing. */
  optional(): Type<Output | undefined, Input | undefined, Name> {
    return new Type({ ...this['~definition'], optional: true, absentMeansFalse: false })
  }

  /** Lets the value be null. A form or a query says null with empty text. */
  nullable(): Type<Output | null, Input | null, Name> {
    return new Type({ ...this['~definition'], nullable: true })
  }

  /** The value when it is missing, or a function that makes it. A malformed value is still an error. */
  default(
    value: Exclude<Output, undefined> | (() => Exclude<Output, undefined>),
  ): Type<Exclude<Output, undefined>, Input | undefined, Name> {
    return new Type({
      ...this['~definition'],
      optional: true,
      absentMeansFalse: false,
      fallback: value,
    })
  }

  /** The name that the value has on the wire, where that differs from its key. */
  named<const Wire extends string>(name: Wire): Type<Output, Input, Wire> {
    return new Type({ ...this['~definition'], name })
  }

  /** The least value, or the fewest characters, items or bytes. */
  min(limit: Limit<NonNullable<Output>>, message?: string): this {
    return this.#bound('min', limit, message)
  }

  /** The greatest value, or the most characters, items or bytes. */
  max(limit: Limit<NonNullable<Output>>, message?: string): this {
    return this.#bound('max', limit, message)
  }

  /**
   * A rule of your own, tried once the value has passed the rules before it. On an object, `field` says which
   * field the message belongs to.
   *
   * @example
   * t.object({ from: t.date(), to: t.date() }).check(({ from, to }) => from <= to, 'End after the start.', 'to')
   */
  check(test: (value: NonNullable<Output>) => boolean, message: string, field?: string): this {
    return this.rule({ test, code: 'CHECK_FAILED', message, field })
  }

  /** The message for a value that is missing or of the wrong kind. */
  message(message: string): this {
    return this.with({ message })
  }

  /** The label of the form control, and the title in the API description. */
  label(title: string): this {
    return this.annotate({ title })
  }

  /** The hint beside the form control, and the text in the API description. */
  describe(description: string): this {
    return this.annotate({ description })
  }

  protected with(change: Partial<Definition>): this {
    return Reflect.construct(this.constructor, [{ ...this['~definition'], ...change }])
  }

  protected annotate(keywords: JsonSchema): this {
    return this.with({ keywords: { ...this['~definition'].keywords, ...keywords } })
  }

  protected rule(rule: Rule, keywords: JsonSchema = {}): this {
    return this.annotate(keywords).with({ rules: [...(this['~definition'].rules ?? []), rule] })
  }

  #bound(end: 'min' | 'max', limit: unknown, message: string | undefined): this {
    const { scale } = this['~definition']
    if (!scale) {
      throw new SkepError(
        'TYPE_INVALID',
        `This type has no order or size for ${end}() to limit. Use check().`,
      )
    }
    const sign = end === 'min' ? 1 : -1
    const keyword =
      scale.keyword && typeof limit === 'number' ? { [end + scale.keyword]: limit } : {}
    const test = (value: never) => sign * scale.compare(value, limit as never) >= 0
    const code = end === 'min' ? 'TOO_SMALL' : 'TOO_BIG'
    return this.rule(
      { test, code, message: message ?? scale.explain(end, limit as never) },
      keyword,
    )
  }
}

export function jsonSchemaOf(definition: Definition, direction: Direction): JsonSchema {
  const { nullable, fallback } = definition
  let schema: JsonSchema = { ...definition.structure?.(direction), ...definition.keywords }
  if (nullable && schema.type) schema = { ...schema, type: [schema.type, 'null'].flat() }
  if (nullable && schema.enum) schema.enum = [...schema.enum, null]
  if (fallback !== undefined && typeof fallback !== 'function') {
    schema.default = toJsonValue(
      fallback && definition.write ? definition.write(fallback as never) : fallback,
    )
  }
  return schema
}
