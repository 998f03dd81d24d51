import { SkepError } from '../../base/errors.ts'
import type {
  Direction,
  JsonSchema,
  JsonSchemaConverter,
  StandardProps,
  StandardResult,
} from '../../base/standard-schema.ts'
import { after, failed, newRun, pathOf } from '../core/issues.ts'
import { defaultSettings } from '../core/settings.ts'
import { type Definition, jsonSchemaOf, type Rule } from '../values/definition.ts'
import { readValue } from '../values/read.ts'

/** What `min` and `max` take for a type: a value, a length or a size. */
type Limit<Output> = Output extends Date
  ? Date
  : Output extends bigint
    ? bigint | number
    : number | (Output & string)

/**
 * How one value is read and checked. Each method gives a new type. `Output` is what the handler
 * gets, `Input` its form in JSON, and `Name` its name on the wire if it has its own.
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
    return {
      version: 1,
      vendor: 'skep',
      validate: (input) => validate<Output>(definition, input),
      jsonSchema: {
        input: ({ target }) => describe(definition, 'input', target),
        output: ({ target }) => describe(definition, 'output', target),
      },
    }
  }

  /**
   * Lets the value be missing.
   *
   * @example
   * t.object({ note: t.string().optional() }) // {} gives {}
   */
  optional(): Type<Output | undefined, Input | undefined, Name> {
    return new Type({ ...this['~definition'], optional: true, absentMeansFalse: false })
  }

  /**
   * Lets the value be null. A form or a query says null with empty text.
   *
   * @example
   * t.object({ due: t.date().nullable() }) // due= gives { due: null }
   */
  nullable(): Type<Output | null, Input | null, Name> {
    return new Type({ ...this['~definition'], nullable: true })
  }

  /**
   * The value when it is missing, or a function that makes it. A malformed value is still an error.
   *
   * @example
   * t.object({ page: t.int().default(1) }) // {} gives { page: 1 }
   */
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

  /**
   * The name that the value has on the wire, where that differs from its key.
   *
   * @example
   * t.object({ perPage: t.int().named('per_page') }) // per_page=5 gives { perPage: 5 }
   */
  named<const Wire extends string>(name: Wire): Type<Output, Input, Wire> {
    return new Type({ ...this['~definition'], name })
  }

  /**
   * The least value, or the fewest characters, items or bytes.
   *
   * @example
   * t.string().min(8, 'Use a longer password.')
   */
  min(limit: Limit<NonNullable<Output>>, message?: string): this {
    return this.#bound('min', limit, message)
  }

  /**
   * The greatest value, or the most characters, items or bytes.
   *
   * @example
   * t.array(t.string().max(20)).max(5) // up to 5 tags of up to 20 characters
   */
  max(limit: Limit<NonNullable<Output>>, message?: string): this {
    return this.#bound('max', limit, message)
  }

  /**
   * A rule of your own, tried once the value has passed the rules before it. On an object, `field`
   * says which field the message belongs to.
   *
   * @example
   * const Stay = t.object({ from: t.date(), to: t.date() })
   * Stay.check(({ from, to }) => from <= to, 'End after the start.', 'to')
   */
  check(test: (value: NonNullable<Output>) => boolean, message: string, field?: string): this {
    return this.rule({ test, code: 'CHECK_FAILED', message, field })
  }

  /**
   * The message for a value that is missing or of the wrong kind.
   *
   * @example
   * t.int().message('How many jars?')
   */
  message(message: string): this {
    return this.with({ message })
  }

  /**
   * The label of the form control, and the title in the API description.
   *
   * @example
   * t.string().label('Your name')
   */
  label(title: string): this {
    return this.annotate({ title })
  }

  /**
   * The hint beside the form control, and the text in the API description.
   *
   * @example
   * t.string().describe('Shown beside your posts.')
   */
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
    const { measure } = this['~definition']
    if (!measure) {
      throw new SkepError(
        'TYPE_INVALID',
        `This type has no order or size for ${end}() to limit. Use check().`,
      )
    }
    const rule: Rule = {
      test(value) {
        const order = measure.compare(value, limit as never)
        return end === 'min' ? order >= 0 : order <= 0
      },
      code: end === 'min' ? 'TOO_SMALL' : 'TOO_BIG',
      message: message ?? measure.explain(end, limit as never),
      isMaximum: end === 'max',
    }
    const keyword = measure.keywords?.[end]
    return this.rule(rule, keyword && typeof limit === 'number' ? { [keyword]: limit } : {})
  }
}

/** Checks data as if it were a JSON body. */
function validate<Output>(
  definition: Definition,
  input: unknown,
): StandardResult<Output> | Promise<StandardResult<Output>> {
  const run = newRun(defaultSettings)
  return after(readValue(definition, input, { run, source: 'body' }), (value) => {
    if (value !== failed) return { value: value as Output }
    return { issues: run.failures.map(({ place, message }) => ({ message, path: pathOf(place) })) }
  })
}

function describe(definition: Definition, direction: Direction, target: string): JsonSchema {
  if (target === 'draft-2020-12' || target === 'draft-07') {
    return jsonSchemaOf(definition, direction)
  }
  throw new SkepError(
    'SCHEMA_TARGET_UNSUPPORTED',
    `There is no JSON Schema for ${target}. Use draft-2020-12.`,
  )
}
