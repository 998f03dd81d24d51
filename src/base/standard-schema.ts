// The parts of Standard Schema and Standard JSON Schema (standardschema.dev) that skep uses.

/**
 * The key under which a schema has a function that makes its default. JSON cannot hold one, so it
 * is a symbol: forms call it, and API descriptions leave it out.
 */
export const makeDefault: unique symbol = /* @__PURE__ */ Symbol.for('skep.makeDefault')

/** A JSON Schema, with the keywords that skep reads spelled out. */
export interface JsonSchema {
  type?: string | string[]
  format?: string
  properties?: Record<string, JsonSchema>
  required?: string[]
  additionalProperties?: JsonSchema | boolean
  items?: JsonSchema
  prefixItems?: JsonSchema[]
  enum?: unknown[]
  anyOf?: JsonSchema[]
  oneOf?: JsonSchema[]
  allOf?: JsonSchema[]
  $ref?: string
  $defs?: Record<string, JsonSchema>
  [makeDefault]?: () => unknown
  [keyword: string]: unknown
}

/** The schema that a `$ref` names: the root itself for `#`, or one of its `$defs`. */
export function resolveReference(reference: string, root: JsonSchema): JsonSchema | undefined {
  return reference === '#' ? root : root.$defs?.[reference.slice(reference.lastIndexOf('/') + 1)]
}

/** Whether a schema describes what is read, or what is sent back. */
export type Direction = 'input' | 'output'

export type StandardResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | {
      readonly issues: readonly {
        readonly message: string
        readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
      }[]
    }

export interface StandardProps<Output, Input> {
  readonly version: 1
  readonly vendor: string
  readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>
  readonly types?: { readonly input: Input; readonly output: Output } | undefined
}

export type JsonSchemaConverter = Record<
  Direction,
  (options: { target: string; libraryOptions?: Record<string, unknown> }) => Record<string, unknown>
>

/** Any Standard Schema: a `t` type, or a schema of zod, valibot, arktype and the like. */
export interface Schema<Output = unknown, Input = unknown> {
  readonly '~standard': StandardProps<Output, Input>
}

/** The value that binding a schema gives. */
export type Infer<S extends Schema> = NonNullable<S['~standard']['types']>['output']

/** What a client sends for a schema. */
export type InferInput<S extends Schema> = NonNullable<S['~standard']['types']>['input']
