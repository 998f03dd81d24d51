// The JSON Schema of any library's schema, with the types that it cannot name described and not refused.
import type { Direction, JsonSchema, JsonSchemaConverter, Schema } from './standard-schema.ts'

/** Types that JSON Schema cannot name. `x-native` says what to make of the text. */
const natives: Record<string, JsonSchema> = {
  bigint: { type: 'string', format: 'int64', 'x-native': 'bigint' },
  date: { type: 'string', format: 'date-time', 'x-native': 'date' },
  file: { type: 'string', format: 'binary' },
}

/** What valibot's and zod/mini's schemas, which offer no JSON Schema, show of themselves. */
interface Node {
  type: string
  def?: Node
  entries?: Record<string, Node>
  shape?: Record<string, Node>
  item?: Node
  element?: Node
  items?: Node[]
  value?: Node
  valueType?: Node
  wrapped?: Node
  innerType?: Node
  in?: Node
  options?: Node[]
  literal?: unknown
  values?: unknown[]
  pipe?: (Node & Rule)[]
  checks?: { _zod: { def: Rule } }[]
}

/** A step of a valibot pipe, or a zod check. */
interface Rule {
  type?: string
  format?: string
  requirement?: unknown
  pattern?: RegExp
  minimum?: number
}

/** Told from the rule's data, since running it on text that nobody sent could call the app's own code. */
function refusesEmpty({ type, format, requirement, pattern, minimum }: Rule): boolean {
  const needed = pattern ?? requirement
  if (needed instanceof RegExp) return ''.search(needed) < 0
  return (
    !!minimum ||
    (format ?? type) === 'url' ||
    type === 'non_empty' ||
    (type === 'min_length' && !!needed)
  )
}

const mayBeMissing = (node: Node) => /optional|nullish|default|prefault/.test(node.type)

function choices(values: unknown[]): JsonSchema {
  return {
    type: [...new Set(values.map((value) => (value === null ? 'null' : typeof value)))],
    enum: values,
  }
}

/** The structure of such a schema, without its rules. */
function sketch(schema: Node): JsonSchema {
  const node = schema.def ?? schema
  const { type, options = [] } = node
  if (type === 'literal') return choices(node.values ?? [node.literal])
  if (type === 'enum' || type === 'picklist') {
    return choices(node.options ?? Object.values(node.entries ?? {}))
  }
  const inner = node.wrapped ?? node.innerType ?? node.in
  if (inner) {
    return type.startsWith('null') ? { anyOf: [sketch(inner), { type: 'null' }] } : sketch(inner)
  }
  const fields = node.entries ?? node.shape
  if (fields) {
    const entries = Object.entries(fields)
    return {
      type: 'object',
      properties: Object.fromEntries(entries.map(([key, field]) => [key, sketch(field)])),
      required: entries.filter(([, field]) => !mayBeMissing(field)).map(([key]) => key),
      ...(/loose|rest/.test(type) && { additionalProperties: {} }),
    }
  }
  const item = node.item ?? node.element
  if (item) return { type: 'array', items: sketch(item) }
  if (node.items) return { type: 'array', prefixItems: node.items.map(sketch) }
  const value = node.valueType ?? node.value
  if (value && type === 'record') return { type: 'object', additionalProperties: sketch(value) }
  if (options.length > 0) return { [type === 'intersect' ? 'allOf' : 'anyOf']: options.map(sketch) }
  if (node.pipe?.some((action) => action.type.endsWith('integer'))) return { type: 'integer' }
  const rules = node.pipe ?? [node, ...(node.checks ?? []).map((check) => check._zod.def)]
  // This much of the rules tells an optional control that was left empty from a malformed one.
  if (type === 'string' && rules.some(refusesEmpty)) return { type, minLength: 1 }
  return natives[type] ?? (['string', 'number', 'boolean', 'null'].includes(type) ? { type } : {})
}

const libraryOptions: Record<string, Record<string, unknown>> = {
  zod: {
    unrepresentable: 'any',
    override: ({
      zodSchema,
      jsonSchema,
    }: {
      zodSchema: { _zod: { def: Node } }
      jsonSchema: JsonSchema
    }) => Object.assign(jsonSchema, natives[zodSchema._zod.def.type]),
  },
  valibot: {
    errorMode: 'ignore',
    overrideSchema: ({ valibotSchema }: { valibotSchema: Node }) => natives[valibotSchema.type],
  },
  arktype: {
    fallback: {
      date: () => natives.date,
      domain: ({ domain }: { domain: string }) => natives[domain] ?? {},
      default: ({ base }: { base: JsonSchema }) => base,
    },
  },
}

/** A schema's JSON Schema. It is empty, and so converts nothing, if there is no way to tell. */
export function describeSchema(schema: Schema, direction: Direction): JsonSchema {
  const { vendor, jsonSchema }: { vendor: string; jsonSchema?: JsonSchemaConverter } =
    schema['~standard']
  if (!jsonSchema) {
    return 'type' in schema && vendor in libraryOptions ? sketch(schema as Schema & Node) : {}
  }
  const { $schema: _, ...rest } = jsonSchema[direction]({
    target: 'draft-2020-12',
    libraryOptions: libraryOptions[vendor],
  })
  // `$defs` marks where references start from, once this is nested in another schema.
  return JSON.stringify(rest).includes('"$ref"') ? { $defs: {}, ...rest } : rest
}
