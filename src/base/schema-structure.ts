// Plain valibot and zod/mini schemas offer no JSON Schema. This works one out from their own
// properties: the structure, which binding needs to convert text, and none of the rules, which they
// check themselves.
import type { JsonSchema } from './standard-schema.ts'

/** Types that JSON Schema cannot name. `x-native` says what to make of the text. */
export const nativeTypes: Record<string, JsonSchema> = {
  bigint: { type: 'string', format: 'int64', 'x-native': 'bigint' },
  date: { type: 'string', format: 'date-time', 'x-native': 'date' },
  file: { type: 'string', format: 'binary' },
}

/** A valibot schema, or a zod schema's `def`. Where a line has two names, valibot's comes first. */
// biome-ignore format: a table
export interface SchemaNode {
  type: string
  def?: SchemaNode
  entries?: Record<string, SchemaNode>; shape?: Record<string, SchemaNode>
  item?: SchemaNode; element?: SchemaNode
  value?: SchemaNode; valueType?: SchemaNode
  wrapped?: SchemaNode; innerType?: SchemaNode
  literal?: unknown; values?: unknown[]
  pipe?: (SchemaNode & Rule)[]; checks?: ZodCheck[]
  /** The first half of a zod pipe. */
  in?: SchemaNode
  items?: SchemaNode[]
  options?: SchemaNode[]
}

/** A step of a valibot pipe, or a zod check. */
interface Rule {
  type?: string
  format?: string
  requirement?: unknown
  pattern?: RegExp
  minimum?: number
}

interface ZodCheck {
  _zod?: { def?: Rule }
}

/**
 * The only read of zod's internals, since a check has no public `def` as a schema has. It is tested
 * on the oldest and newest zod 4. If it ever finds nothing, an optional control left empty fails
 * that check.
 */
function ruleOfZodCheck(check: ZodCheck): Rule {
  return check._zod?.def ?? {}
}

/** Judged from the rule's data. Trying the schema on empty text could run the app's own checks. */
function refusesEmpty({ type, format, requirement, pattern, minimum }: Rule): boolean {
  const needed = pattern ?? requirement
  if (needed instanceof RegExp) return ''.search(needed) < 0
  if (type === 'min_length') return Boolean(needed)
  return Boolean(minimum) || (format ?? type) === 'url' || type === 'non_empty'
}

const optionalTypes = ['optional', 'exact_optional', 'nullish', 'default', 'prefault']
const nullableTypes = ['nullable', 'nullish']
const openObjectTypes = ['loose_object', 'object_with_rest']
const integerActions = ['integer', 'safe_integer']
const jsonScalarTypes = ['string', 'number', 'boolean', 'null']

function describeChoices(values: unknown[]): JsonSchema {
  const types = values.map((value) => (value === null ? 'null' : typeof value))
  return { type: [...new Set(types)], enum: values }
}

function describeObject(type: string, fields: Record<string, SchemaNode>): JsonSchema {
  const entries = Object.entries(fields)
  const required = entries.filter(([, field]) => !optionalTypes.includes((field.def ?? field).type))
  return {
    type: 'object',
    properties: Object.fromEntries(entries.map(([key, field]) => [key, describeStructure(field)])),
    required: required.map(([key]) => key),
    ...(openObjectTypes.includes(type) && { additionalProperties: {} }),
  }
}

function describeScalar(node: SchemaNode): JsonSchema {
  const { type, pipe, checks = [] } = node
  if (pipe?.some((action) => integerActions.includes(action.type))) return { type: 'integer' }
  // This much of the rules tells an optional control that was left empty from a malformed one.
  const rules = pipe ?? [node, ...checks.map(ruleOfZodCheck)]
  if (type === 'string' && rules.some(refusesEmpty)) return { type, minLength: 1 }
  return nativeTypes[type] ?? (jsonScalarTypes.includes(type) ? { type } : {})
}

export function describeStructure(schema: SchemaNode): JsonSchema {
  const node = schema.def ?? schema
  const { type, options = [] } = node
  if (type === 'literal') return describeChoices(node.values ?? [node.literal])
  if (type === 'enum' || type === 'picklist') {
    return describeChoices(node.options ?? Object.values(node.entries ?? {}))
  }

  const wrapped = node.wrapped ?? node.innerType ?? node.in
  if (wrapped) {
    const inner = describeStructure(wrapped)
    return nullableTypes.includes(type) ? { anyOf: [inner, { type: 'null' }] } : inner
  }

  const fields = node.entries ?? node.shape
  if (fields) return describeObject(type, fields)
  const item = node.item ?? node.element
  if (item) return { type: 'array', items: describeStructure(item) }
  if (node.items) return { type: 'array', prefixItems: node.items.map(describeStructure) }
  const value = node.valueType ?? node.value
  if (value && type === 'record') {
    return { type: 'object', additionalProperties: describeStructure(value) }
  }
  if (options.length === 0) return describeScalar(node)
  const members = options.map(describeStructure)
  return type === 'intersect' ? { allOf: members } : { anyOf: members }
}
