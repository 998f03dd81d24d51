// The JSON Schema of any library's schema.
import { describeStructure, nativeTypes, type SchemaNode } from './schema-structure.ts'
import type { Direction, JsonSchema, JsonSchemaConverter, Schema } from './standard-schema.ts'

/** What makes each library describe a Date, a bigint or a file, where it would otherwise throw. */
const libraryOptions: Record<string, Record<string, unknown>> = {
  zod: {
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }: { zodSchema: SchemaNode; jsonSchema: JsonSchema }) {
      Object.assign(jsonSchema, nativeTypes[(zodSchema.def ?? zodSchema).type])
    },
  },
  valibot: {
    errorMode: 'ignore',
    overrideSchema: ({ valibotSchema }: { valibotSchema: SchemaNode }) =>
      nativeTypes[valibotSchema.type],
  },
  arktype: {
    fallback: {
      date: () => nativeTypes.date,
      domain: ({ domain }: { domain: string }) => nativeTypes[domain] ?? {},
      default: ({ base }: { base: JsonSchema }) => base,
    },
  },
}

/** A schema's JSON Schema. It is empty, and so converts nothing, if there is no way to tell. */
export function describeSchema(schema: Schema, direction: Direction): JsonSchema {
  const { vendor, jsonSchema }: { vendor: string; jsonSchema?: JsonSchemaConverter } =
    schema['~standard']
  if (!jsonSchema) {
    const hasKnownStructure = ('type' in schema || 'def' in schema) && vendor in libraryOptions
    return hasKnownStructure ? describeStructure(schema as Schema & SchemaNode) : {}
  }
  const { $schema: _, ...rest } = jsonSchema[direction]({
    target: 'draft-2020-12',
    libraryOptions: libraryOptions[vendor],
  })
  // `$defs` marks where references start from, once this is nested in another schema.
  return JSON.stringify(rest).includes('"$ref"') ? { $defs: {}, ...rest } : rest
}
