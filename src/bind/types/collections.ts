import type { Direction, Infer, InferInput, Schema } from '../../base/standard-schema.ts'
import { failed, inside, type Place } from '../core/issues.ts'
import { definitionOf } from '../third-party/adapt.ts'
import { countOf, type Definition, jsonSchemaOf, writeValue } from '../values/definition.ts'
import { assemble, readValue, zipObject } from '../values/read.ts'
import { Field, splitKey } from '../wire/field.ts'
import { entriesOf, listOf, objectOf } from '../wire/structure.ts'
import type { Fields, Flat, InputOf, OutputOf } from './infer.ts'
import { Type } from './type.ts'

const expectedObject = 'Give an object with named fields.'

/**
 * A list. An optional item that is blank is left out.
 *
 * @example
 * t.object({ tags: t.array(t.string()).default([]) }) // tags=a&tags=b gives ['a', 'b']
 */
export function array<Item extends Schema>(
  item: Item,
): Type<Exclude<Infer<Item>, undefined>[], InferInput<Item>[]> {
  const inner = definitionOf(item)
  return new Type({
    kind: 'compound',
    expected: 'Give a list.',
    structure: (direction) => ({ type: 'array', items: jsonSchemaOf(inner, direction) }),
    measure: countOf('item', (value: unknown[]) => value.length, {
      min: 'minItems',
      max: 'maxItems',
    }),
    write: (values: unknown[]) => values.map((value) => writeValue(inner, value)),
    parse(input, place) {
      const items = listOf(input, inner, place)
      if (items === undefined || items === failed) return items
      const parts = items.map(([index, value]) => readValue(inner, value, inside(place, index)))
      return assemble(parts, (values) => values.filter((value) => value !== undefined))
    },
  })
}

/**
 * An object with any keys, whose values are of one type.
 *
 * @example
 * t.object({ votes: t.record(t.int()) }) // votes[ada]=2 gives { votes: { ada: 2 } }
 */
export function record<Item extends Schema>(
  item: Item,
): Type<Record<string, Exclude<Infer<Item>, undefined>>, Record<string, InferInput<Item>>> {
  const inner = definitionOf(item)
  return new Type({
    kind: 'compound',
    expected: expectedObject,
    structure: (direction) => ({
      type: 'object',
      additionalProperties: jsonSchemaOf(inner, direction),
    }),
    measure: countOf('key', (value: object) => Object.keys(value).length, {
      min: 'minProperties',
      max: 'maxProperties',
    }),
    write: (value: object) =>
      Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, writeValue(inner, item)]),
      ),
    parse(input, place) {
      const object = objectOf(input, place)
      if (!object) return undefined
      const entries = entriesOf(object)
      const parts = entries.map(([key, value]) => readValue(inner, value, inside(place, key)))
      const keys = entries.map(([key]) => key)
      return assemble(parts, (values) => zipObject(keys, values))
    },
  })
}

/** One field of an object type. */
interface Member {
  readonly key: string
  /** Its name on the wire, and that name as the keys of a form nest it. */
  readonly name: string
  readonly path: readonly string[]
  readonly definition: Definition
}

function readMember(
  object: Field | Record<string, unknown>,
  { name, path, definition }: Member,
  place: Place,
): unknown {
  if (object instanceof Field) {
    const input = object.children?.get(name) ?? object.find(path)
    return readValue(definition, input, inside(place, name), place.source === 'form')
  }
  const input = Object.hasOwn(object, name) ? object[name] : undefined
  return readValue(definition, input, inside(place, name))
}

/** A field with a default may be missing from a request, but is always in the result. */
function isRequired({ definition }: Member, direction: Direction): boolean {
  return !definition.optional || (direction === 'output' && 'fallback' in definition)
}

function objectDefinition(fields: Fields): Definition & { fields: Fields } {
  const members = Object.entries(fields).map(([key, schema]): Member => {
    const definition = definitionOf(schema)
    const name = definition.name ?? key
    return { key, name, path: splitKey(name), definition }
  })
  const keys = members.map(({ key }) => key)
  const names = members.map(({ name }) => name)
  return {
    kind: 'compound',
    expected: expectedObject,
    fields,
    names,
    structure(direction) {
      const schemas = members.map(({ definition }) => jsonSchemaOf(definition, direction))
      const required = members.filter((member) => isRequired(member, direction))
      return {
        type: 'object',
        properties: zipObject(names, schemas),
        required: required.map(({ name }) => name),
      }
    },
    write(value: Record<string, unknown>) {
      const written = members.map(({ key, definition }) => writeValue(definition, value[key]))
      return zipObject(names, written)
    },
    parse(input, place) {
      const object = objectOf(input, place)
      if (!object) return undefined
      const parts = members.map((member) => readMember(object, member, place))
      return assemble(parts, (values) => zipObject(keys, values))
    },
  }
}

type Optional<F extends Fields> = {
  [Key in keyof F]: Type<
    Infer<F[Key]> | undefined,
    InferInput<F[Key]> | undefined,
    F[Key] extends { '~name': infer Name extends string } ? Name : undefined
  >
}

/** The type that `t.object()` and `t.model()` give. */
export class ObjectType<F extends Fields> extends Type<OutputOf<F>, InputOf<F>> {
  declare readonly '~definition': Definition & { fields: F }

  /** The types of its fields, for use in other types. */
  get fields(): F {
    return this['~definition'].fields
  }

  /**
   * Adds fields, or replaces them. Checks on the whole object are kept.
   *
   * @example
   * const NewPost = Post.extend({ cover: t.file().optional() })
   */
  extend<More extends Fields>(more: More): ObjectType<Flat<Omit<F, keyof More> & More>> {
    return new ObjectType({
      ...this['~definition'],
      ...objectDefinition({ ...this.fields, ...more }),
    })
  }

  /**
   * For a patch: every field may be missing, and none has a default. Checks on the whole object are
   * dropped.
   *
   * @example
   * const changes = await bind(c, Post.partial()) // only the fields that were sent
   */
  partial(): ObjectType<Optional<F>> {
    const fields = Object.entries(this.fields).map(([key, schema]) => {
      const {
        fallback: _fallback,
        modelDefault: _modelDefault,
        ...definition
      } = definitionOf(schema)
      return [
        key,
        new Type({ ...definition, optional: true, absentMeansFalse: false, thirdParty: false }),
      ]
    })
    return new ObjectType(objectDefinition(Object.fromEntries(fields)))
  }
}

/**
 * An object with these fields. Other keys are dropped.
 *
 * @example
 * const Task = t.object({ title: t.string(), done: t.bool() })
 */
export function object<F extends Fields>(fields: F): ObjectType<F> {
  return new ObjectType(objectDefinition(fields))
}
