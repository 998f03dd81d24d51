import { type JsonSchema, makeDefault, resolveReference } from '../../base/standard-schema.ts'

/** A JSON Schema, with the keywords that shape a control spelled out. */
export interface ControlSchema extends JsonSchema {
  anyOf?: ControlSchema[]
  oneOf?: ControlSchema[]
  items?: ControlSchema
  properties?: Record<string, ControlSchema>
  nullable?: boolean
  title?: string
  description?: string
  contentMediaType?: string
  readOnly?: boolean
  minimum?: number
  maximum?: number
  exclusiveMinimum?: number
  exclusiveMaximum?: number
  multipleOf?: number
  minLength?: number
  maxLength?: number
  minItems?: number
}

/**
 * A schema with one `type` and a `nullable` flag. Its reference is followed, a union of constants
 * becomes an `enum`, and any other union becomes its first member.
 */
export function simplify(schema: ControlSchema, root: ControlSchema): ControlSchema {
  const { $ref, anyOf, oneOf, ...rest } = schema
  if ($ref) return simplify({ ...(resolveReference($ref, root) as ControlSchema), ...rest }, root)

  const union = anyOf ?? oneOf ?? []
  const members = union.filter(({ type }) => type !== 'null')
  const types = [rest.type].flat()
  const nullable = rest.nullable || members.length < union.length || types.includes('null')
  const [first] = members
  if (first && members.every((member) => 'const' in member)) {
    return { ...rest, nullable, enum: members.map((member) => member.const) }
  }
  if (first) return simplify({ ...first, ...rest, nullable }, root)

  // A list of lists has no control, and leaving out the inner items ends a recursive type.
  const items = rest.items && simplify({ ...rest.items, items: undefined }, root)
  return { ...rest, nullable, type: types.find((type) => type !== 'null'), items }
}

/**
 * The default as a control should start out, so that sending the form untouched gives that value.
 */
export function defaultOf(schema: ControlSchema): unknown {
  const make = schema[makeDefault]
  const value = make ? make() : schema.default
  // A form sends bytes as they are, which a text box cannot hold. Left blank, they get their
  // default.
  if (schema.contentEncoding === 'base64') return undefined
  // A field of no one type takes JSON, in which text needs its quotes.
  const takesJson = !schema.type && !schema.enum
  return takesJson && typeof value === 'string' ? JSON.stringify(value) : value
}
