import { SkepError } from '../../base/errors.ts'
import type { Jsonified } from '../../base/json.ts'
import {
  type ModelShape,
  timeOfDayPattern,
  uuidPattern,
  type ValueKind,
  type ValueShape,
} from '../../base/model-shape.ts'
import { describeSchema } from '../../base/schema-libraries.ts'
import type { Schema } from '../../base/standard-schema.ts'
import { didYouMean } from '../../base/suggest.ts'
import { failed } from '../core/issues.ts'
import { definitionOf } from '../third-party/adapt.ts'
import { readValue } from '../values/read.ts'
import { array, type ObjectType, object } from './collections.ts'
import * as numbers from './numbers.ts'
import { bool, bytes, date, datetime, json } from './scalars.ts'
import { oneOf, string } from './string.ts'
import { Type } from './type.ts'

function integerType(kind: ValueKind, [min, max]: readonly [bigint, bigint]): Type {
  if (kind === 'int64' || kind === 'uint64') return numbers.integer(min, max)
  const safe = Number.MAX_SAFE_INTEGER
  return numbers.integer(Math.max(Number(min), -safe), Math.min(Number(max), safe))
}

/** JSON that a schema then checks. In a form it may be one text, as for `t.json`. */
function checkedJson(schema: Schema): Type {
  const asJson = json()['~definition']
  const checker = definitionOf(schema)
  return new Type({
    ...asJson,
    structure: (direction) => describeSchema(schema, direction),
    parse(input, place) {
      const data = asJson.parse(input, place)
      return data === undefined || data === failed ? data : readValue(checker, data, place)
    },
  })
}

function baseType(value: ValueShape): Type {
  const { kind, maxLength, precision, scale, choices = [], range, stored } = value
  if (value.schema) return checkedJson(value.schema)
  if (value.item) {
    const item = baseType(value.item)
    return array(value.item.nullable ? item.nullable() : item)
  }
  if (stored === 'time') return string().trim().pattern(timeOfDayPattern, 'Enter a time of day.')
  if (stored === 'uuid') return string().trim().pattern(uuidPattern, 'Enter a UUID.')
  if (kind === 'string') return maxLength === undefined ? string() : string().max(maxLength)
  if (kind === 'text') return string().textarea()
  if (kind === 'enum') return oneOf(choices)
  if (kind === 'decimal') return numbers.decimal(precision, scale)
  return range
    ? integerType(kind, range)
    : { ...numbers, bool, bytes, date, datetime, json }[kind]()
}

function typeOf(value: ValueShape): Type {
  const { kind, nullable, optional } = value
  return new Type({
    ...baseType(value)['~definition'],
    nullable,
    optional,
    modelDefault: value.default,
    // An unticked box must clear a column even if that has a default.
    absentMeansFalse: kind === 'bool' && !nullable,
  })
}

/**
 * An object type with the chosen fields of an ORM model, and their lengths, ranges, choices and
 * defaults. Fields are always named, so that a client can never set one that is added to the model
 * later.
 *
 * @example
 * const NewPost = t.model(schema.models.Post, ['title', 'body'])
 */
export function model<Insert, const Name extends keyof Insert & string>(
  shape: ModelShape<Insert>,
  names: readonly Name[],
): ObjectType<{ [Key in Name]: Type<Insert[Key], Jsonified<Insert[Key]>> }> {
  const fields = names.map((name) => {
    const value = Object.hasOwn(shape.values, name) && shape.values[name]
    if (value) return [name, typeOf(value)]
    const hint = didYouMean(name, Object.keys(shape.values))
    throw new SkepError('TYPE_INVALID', `${shape.name} has no stored field "${name}".${hint}`)
  })
  return object(Object.fromEntries(fields))
}
