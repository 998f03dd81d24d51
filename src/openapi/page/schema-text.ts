// Schemas as people read them: in TypeScript's notation, and as an example to start a request from.
import type { JsonSchema } from '../../base/standard-schema.ts'
import { resolveIn } from '../document/components.ts'

const notedKeywords = ['format', 'contentEncoding', 'contentMediaType', 'pattern']
const boundKeywords = [
  'minimum',
  'maximum',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'default',
]

/** A schema's description and rules, in a line. */
export function notesOn(schema: JsonSchema): string {
  // A known format says more than the pattern that enforces it.
  const noted = notedKeywords.map((keyword) => schema[keyword]).find(Boolean)
  // Every JavaScript integer has the safe limits, so they are not worth showing.
  const bounds = boundKeywords
    .filter(
      (keyword) =>
        keyword in schema && Math.abs(Number(schema[keyword])) !== Number.MAX_SAFE_INTEGER,
    )
    .map((keyword) => `${keyword} ${JSON.stringify(schema[keyword])}`)
  return [schema.description, [noted, ...bounds].filter(Boolean).join(', ')]
    .filter(Boolean)
    .join(' ')
}

function objectText(
  { properties = {}, required = [], additionalProperties }: JsonSchema,
  indent: string,
): string {
  const inner = `${indent}  `
  const lines = Object.entries(properties).map(([name, schema]) => {
    const notes = notesOn(schema)
    const key = required.includes(name) ? name : `${name}?`
    const comment = notes && `  // ${notes}`
    return `${inner}${key}: ${typeText(schema, inner)}${comment}\n`
  })
  if (typeof additionalProperties === 'object') {
    lines.push(`${inner}[key]: ${typeText(additionalProperties, inner)}\n`)
  }
  return lines.length > 0 ? `{\n${lines.join('')}${indent}}` : 'object'
}

export function typeText(schema: JsonSchema, indent = ''): string {
  const each = (schemas: JsonSchema[]) => schemas.map((inner) => typeText(inner, indent))
  const options = schema.anyOf ?? schema.oneOf
  const values = 'const' in schema ? [schema.const] : schema.enum
  if (schema.$ref) return schema.$ref.slice(schema.$ref.lastIndexOf('/') + 1)
  if (values) return values.map((value) => JSON.stringify(value)).join(' | ')
  if (options) return each(options).join(' | ')
  if (schema.allOf && !schema.type) return each(schema.allOf).join(' & ')
  const types = [schema.type ?? 'any'].flat().map((type) => {
    if (type === 'object') return objectText(schema, indent)
    if (type !== 'array') return schema.format === 'binary' ? 'file' : type
    if (schema.prefixItems) return `[${each(schema.prefixItems).join(', ')}]`
    const item = typeText(schema.items ?? {}, indent)
    return item.includes(' | ') && !item.endsWith('}') ? `(${item})[]` : `${item}[]`
  })
  return types.join(' | ')
}

const samples: Record<string, string> = {
  date: '2026-01-31',
  'date-time': '2026-01-31T09:30:00Z',
  email: 'name@example.com',
  uri: 'https://example.com',
  int64: '1',
  decimal: '1',
}

/** A value that fits a schema. The limits on `depth` end a recursive one. */
export function exampleOf(
  given: JsonSchema,
  schemas: Readonly<Record<string, JsonSchema>>,
  depth = 0,
): unknown {
  const schema = resolveIn(schemas, given)
  const inner = (next: JsonSchema) => exampleOf(next, schemas, depth + 1)
  const stated = schema.default ?? schema.const ?? schema.enum?.[0]
  if (stated !== undefined || depth > 5) return stated
  const [option] = schema.anyOf ?? schema.oneOf ?? schema.allOf ?? []
  const [type] = [schema.type].flat()
  if (!type) return option ? inner(option) : null
  if (type === 'object') {
    return Object.fromEntries(
      Object.entries(schema.properties ?? {}).map(([key, next]) => [key, inner(next)]),
    )
  }
  if (type === 'array') {
    return depth > 3 ? [] : (schema.prefixItems ?? [schema.items ?? {}]).map(inner)
  }
  if (type === 'string') return samples[schema.format ?? ''] ?? 'text'
  return type === 'boolean' ? false : Math.max(Number(schema.minimum ?? 1), 1)
}
