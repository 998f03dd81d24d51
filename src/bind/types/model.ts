import { SkepError } from '../../base/errors.ts'
import type { Jsonified } from '../../base/json.ts'
import {
  type ModelShape,
  uuidPattern,
  type ValueKind,
  type ValueShape,
} from '../../base/model-shape.ts'
import { didYouMean } from '../../base/suggest.ts'
import { type ObjectType, object } from './collections.ts'
import * as numbers from './numbers.ts'
import { bool, bytes, date, datetime, json } from './scalars.ts'
import { oneOf, string } from './string.ts'
import { Type } from './type.ts'

function integerType(kind: ValueKind, [min, max]: readonly [bigint, bigint]): Type {
  if (kind === 'int64' || kind === 'uint64') return numbers.integer(min, max)
  const safe = Number.MAX_SAFE_INTEGER
  return numbers.integer(Math.max(Number(min), -safe), Math.min(Number(max), safe))
}

function baseType(value: ValueShape): Type {
  const { kind, maxLength, precision, scale, choices = [], range, stored } = value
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
