import {
  type Direction,
  type JsonSchema,
  resolveReference,
  type Schema,
} from '../../base/standard-schema.ts'
import { definitionOf } from '../../bind/third-party/adapt.ts'
import { type Definition, jsonSchemaOf } from '../../bind/values/definition.ts'

const prefix = '#/components/schemas/'
/** The keywords whose value is a schema or a list of them. */
const keywordsWithSchemas = [
  'items',
  'prefixItems',
  'additionalProperties',
  'propertyNames',
  'not',
  'anyOf',
  'oneOf',
  'allOf',
]

/** A copy of a schema with `change` applied to each schema directly inside it. */
function mapInner(schema: JsonSchema, change: (inner: JsonSchema) => JsonSchema): JsonSchema {
  // Definitions move to the document's components, and `x-native` is only for binding.
  const { $defs: _defs, 'x-native': _native, ...copy } = schema
  for (const keyword of keywordsWithSchemas) {
    const inner = schema[keyword]
    if (Array.isArray(inner)) {
      copy[keyword] = inner.map(change)
    } else if (inner && typeof inner === 'object') {
      copy[keyword] = change({ ...inner })
    }
  }
  if (schema.properties) {
    copy.properties = Object.fromEntries(
      Object.entries(schema.properties).map(([key, inner]) => [key, change(inner)]),
    )
  }
  return copy
}

/**
 * The named schemas of a document: those that the app names, and those that other libraries'
 * references need.
 */
export class Components {
  readonly schemas: Record<string, JsonSchema> = {}
  /** The name wanted for a schema, by its JSON text. */
  readonly #wanted = new Map<string, string>()
  /** The name given to each schema that is in the document, by its identity. */
  readonly #placed = new Map<string, string>()

  constructor(named: Readonly<Record<string, Schema>>) {
    for (const direction of ['input', 'output'] as const) {
      for (const [name, schema] of Object.entries(named)) {
        const text = JSON.stringify(jsonSchemaOf(definitionOf(schema), direction))
        // Where both directions have the same schema, the output's plain name replaces the input's.
        this.#wanted.set(text, direction === 'input' ? `${name}Input` : name)
      }
    }
  }

  /** A type's schema as the document holds it. */
  of(definition: Definition, direction: Direction): JsonSchema {
    const schema = jsonSchemaOf(definition, direction)
    return this.#link(schema, schema)
  }

  /** The schema that a reference stands for; any other schema as it is. */
  resolve(schema: JsonSchema): JsonSchema {
    return resolveIn(this.schemas, schema)
  }

  /**
   * A reference to a schema, which is built and named the first time that its `identity` is seen.
   */
  place(wanted: string, identity: string, build: () => JsonSchema): JsonSchema {
    let name = this.#placed.get(identity)
    if (!name) {
      const stem = wanted.replace(/[^\w.-]|^_+/g, '') || 'Schema'
      name = stem
      for (let count = 2; name in this.schemas; count++) name = `${stem}${count}`
      this.#placed.set(identity, name)
      // The name is taken before the schema is built, since that may refer to itself.
      this.schemas[name] = {}
      this.schemas[name] = build()
    }
    return { $ref: prefix + name }
  }

  /**
   * A reference to the schema if it is to have a name, or else the schema with its insides linked.
   */
  #link(schema: JsonSchema, outer: JsonSchema): JsonSchema {
    // JSON Schema also allows true and false.
    if (typeof schema !== 'object') return schema
    const root = schema.$defs ? schema : outer
    const text = JSON.stringify(schema)
    const build = () => this.#expand(schema, root)
    // A schema that refers to itself needs a name, even if the app gave it none.
    const isRecursive = schema.$defs !== undefined && text.includes('"$ref":"#"')
    const name = this.#wanted.get(text) ?? (isRecursive ? 'Schema' : undefined)
    return name ? this.place(name, text, build) : build()
  }

  /**
   * The schema with its inner schemas linked, and its own `$ref` pointed at the document's
   * components.
   */
  #expand(schema: JsonSchema, root: JsonSchema): JsonSchema {
    const copy = mapInner(schema, (inner) => this.#link(inner, root))
    const { $ref } = schema
    if ($ref === undefined) return copy
    if ($ref === '#') return { ...copy, ...this.#link(root, root) }
    const target = resolveReference($ref, root)
    if (!target) return copy
    const name = $ref.slice($ref.lastIndexOf('/') + 1)
    const identity = name + contentOf(target, root)
    return { ...copy, ...this.place(name, identity, () => this.#expand(target, root)) }
  }
}

/** What a definition means, as text. If it refers to others, that depends on them too. */
function contentOf(definition: JsonSchema, root: JsonSchema): string {
  const text = JSON.stringify(definition)
  if (!text.includes('"$ref"')) return text
  return JSON.stringify(text.includes('"#"') ? root : root.$defs)
}

export function resolveIn(
  schemas: Readonly<Record<string, JsonSchema>>,
  schema: JsonSchema,
): JsonSchema {
  const target = schema.$ref?.startsWith(prefix) && schemas[schema.$ref.slice(prefix.length)]
  return target ? resolveIn(schemas, target) : schema
}
