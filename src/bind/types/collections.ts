import type { Infer, InferInput, Schema } from '../../base/standard-schema.ts'
import { failed, inside } from '../core/issues.ts'
import { definitionOf } from '../third-party/adapt.ts'
import { assemble, countScale, type Definition, readValue } from '../values/definition.ts'
import { Field, splitKey } from '../wire/field.ts'
import { entriesOf, listOf, objectOf } from '../wire/structure.ts'
import type { Fields, Flat, InputOf, OutputOf } from './infer.ts'
import { jsonSchemaOf, Type } from './type.ts'

const expected = 'Give an object with named fields.'

export function writeValue({ write }: Definition, value: unknown): unknown {
  return write && value !== null && value !== undefined ? write(value as never) : value
}

/** An object of the values that are there: a missing optional field has no key. */
export function zip<Value>(
  keys: readonly string[],
  values: readonly Value[],
): Record<string, Value> {
  const object: Record<string, Value> = {}
  keys.forEach((key, index) => {
    if (values[index] !== undefined) object[key] = values[index]
  })
  return object
}

/** A list. An optional item that is blank is left out. */
export function array<Item extends Schema>(
  item: Item,
): Type<Exclude<Infer<Item>, undefined>[], InferInput<Item>[]> {
  const inner = definitionOf(item)
  return new Type({
    kind: 'compound',
    expected: 'Give a list.',
    structure: (direction) => ({ type: 'array', items: jsonSchemaOf(inner, direction) }),
    scale: countScale('item', (value: unknown[]) => value.length, 'Items'),
    write: (values: unknown[]) => values.map((value) => writeValue(inner, value)),
    parse(input, place) {
      const items = listOf(input, inner, place)
      if (items === undefined || items === failed) return items
      const parts = items.map(([index, value]) => readValue(inner, value, inside(place, index)))
      return assemble(parts, (values) => values.filter((value) => value !== undefined))
    },
  })
}

/** An object with any keys, whose values are of one type. */
export function record<Item extends Schema>(
  item: Item,
): Type<Record<string, Exclude<Infer<Item>, undefined>>, Record<string, InferInput<Item>>> {
  const inner = definitionOf(item)
  return new Type({
    kind: 'compound',
    expected,
    structure: (direction) => ({
      type: 'object',
      additionalProperties: jsonSchemaOf(inner, direction),
    }),
    scale: countScale('key', (value: object) => Object.keys(value).length, 'Properties'),
    write: (value: object) =>
      Object.fromEntries(Object.entries(value).map(([key, v]) => [key, writeValue(inner, v)])),
    parse(input, place) {
      const object = objectOf(input, place)
      if (!object) return undefined
      const entries = entriesOf(object)
      const parts = entries.map(([key, value]) => readValue(inner, value, inside(place, key)))
      const keys = entries.map(([key]) => key)
      return assemble(parts, (values) => zip(keys, values))
    },
  })
}

function objectDefinition(fields: Fields): Definition & { fields: Fields } {
  const members = Object.entries(fields).map(([key, schema]) => {
    const definition = definitionOf(schema)
    const name = definition.name ?? key
    return { key, name, path: splitKey(name), definition }
  })
  const keys = Object.keys(fields)
  const names = members.map(({ name }) => name)
  return {
    kind: 'compound',
    expected,
    fields,
    names,
    structure: (direction) => ({
      type: 'object',
      properties: zip(
        names,
        members.map(({ definition }) => jsonSchemaOf(definition, direction)),
      ),
      required: members
        .filter(
          ({ definition }) =>
            !definition.optional || (direction === 'output' && 'fallback' in definition),
        )
        .map(({ name }) => name),
    }),
    write: (value: Record<string, unknown>) =>
      zip(
        names,
        members.map(({ key, definition }) => writeValue(definition, value[key])),
      ),
    parse(input, place) {
      const object = objectOf(input, place)
      if (!object) return undefined
      const parts = members.map(({ name, path, definition }) => {
        const at = inside(place, name)
        if (!(object instanceof Field)) {
          return readValue(definition, Object.hasOwn(object, name) ? object[name] : undefined, at)
        }
        return readValue(
          definition,
          object.children?.get(name) ?? object.find(path),
          at,
          place.source === 'form',
        )
      })
      return assemble(parts, (values) => zip(keys, values))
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

  /** Adds fields, or replaces them. Checks on the whole object are kept. */
  extend<More extends Fields>(more: More): ObjectType<Flat<Omit<F, keyof More> & More>> {
    return new ObjectType({
      ...this['~definition'],
      ...objectDefinition({ ...this.fields, ...more }),
    })
  }

  /** For a patch: every field may be missing, and none has a default. Checks on the whole object are dropped. */
  partial(): ObjectType<Optional<F>> {
    const fields = Object.entries(this.fields).map(([key, schema]) => {
      const { fallback: _, ...definition } = definitionOf(schema)
      return [
        key,
        new Type({ ...definition, optional: true, absentMeansFalse: false, thirdParty: false }),
      ]
    })
    return new ObjectType(objectDefinition(Object.fromEntries(fields)))
  }
}

/** An object with these fields. Other keys are dropped. */
export function object<F extends Fields>(fields: F): ObjectType<F> {
  return new ObjectType(objectDefinition(fields))
}
