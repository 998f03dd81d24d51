// The part of OpenAPI 3.1 that skep writes.
import type { JsonSchema } from '../../base/standard-schema.ts'

export type Content = Record<string, { schema: JsonSchema }>

export interface Parameter {
  name: string
  in: 'path' | 'query' | 'header' | 'cookie'
  required: boolean
  description?: string
  schema?: JsonSchema
  style?: 'deepObject'
  explode?: boolean
  /** In place of `schema`, for a value that is sent as JSON text. */
  content?: Content
}

export interface Operation {
  operationId?: string
  summary?: string
  description?: string
  tags?: readonly string[]
  deprecated?: boolean
  security?: Record<string, string[]>[]
  parameters?: Parameter[]
  requestBody?: { required: boolean; content: Content }
  responses: Record<string, { description: string; content?: Content }>
}

/** An OpenAPI security scheme, such as `{ type: 'http', scheme: 'bearer' }`. */
export interface SecurityScheme {
  type: 'apiKey' | 'http' | 'mutualTLS' | 'oauth2' | 'openIdConnect'
  name?: string
  in?: 'header' | 'query' | 'cookie'
  scheme?: string
  description?: string
  [member: string]: unknown
}

/** An OpenAPI 3.1 document, as plain data. */
export interface OpenApiDocument {
  openapi: '3.1.0'
  info: { title: string; version: string; description?: string }
  servers?: { url: string }[]
  security?: Record<string, string[]>[]
  paths: Record<string, Record<string, Operation>>
  components: {
    schemas: Record<string, JsonSchema>
    securitySchemes?: Record<string, SecurityScheme>
  }
}
