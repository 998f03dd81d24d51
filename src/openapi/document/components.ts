import type { Direction, JsonSchema, Schema } from '../../base/standard-schema.ts'
import { definitionOf } from '../../bind/third-party/adapt.ts'
import { type Definition, jsonSchemaOf } from '../../bind/values/definition.ts'

const prefix = '#/components/schemas/'
const holdsSchemas = [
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
  const { $defs: _, 'x-native': __, ...copy } = schema
  for (const keyword of holdsSchemas) {
    const inner = schema[keyword]
    if (Array.isArray(inner)) {
      copy[keyword] = inner.map(change)
    } else if (inner && typeof inner === 'object') copy[keyword] = change({ ...inner })
  }
  if (schema.properties) {
    copy.properties = Object.fromEntries(
      Object.entries(schema.properties).map(([key, inner]) => [key, change(inner)]),
    )
  }
  return copy
}

/** The named schemas of a document: those that the app names, and those that other libraries' references need. */
export class Components {
  readonly schemas: Record<string, JsonSchema> = {}
  /** The name wanted for a schema, by its JSON text. */
  readonly #wanted = new Map<string, string>()
  readonly #placed = new Map<string, string>()

  constructor(named: Readonly<Record<string, Schema>>) {
    for (const direction of ['input', 'output'] as const) {
      for (const [name, schema] of Object.entries(named)) {
        const text = JSON.stringify(jsonSchemaOf(definitionOf(schema), direction))
        // The output takes the plain name, so a separate input is left only where the two differ.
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

  /** A reference to a schema, which is built and named the first time that its `identity` is seen. */
  place(wanted: string, identity: string, build: () => JsonSchema): JsonSchema {
    let name = this.#placed.get(identity)
    if (!name) {
      const stem = wanted.replace(/[^\w.-]|^_+/g, '') || 'Schema'
      name = stem
      for (let count = 2; name in this.schemas; count++) name = `${stem}${count}`
      this.#placed.set(identity, name)
      // Held before it is built, since it may refer to itself.
      this.schemas[name] = {}
      this.schemas[name] = build()
    }
    return { $ref: prefix + name }
  }

  #link(schema: JsonSchema, outer: JsonSchema): JsonSchema {
    if (typeof schema !== 'object') return schema
    const root = schema.$defs ? schema : outer
    const text = JSON.stringify(schema)
    const build = () => this.#expand(schema, root)
    const name =
      this.#wanted.get(text) ?? (schema.$defs && text.includes('"$ref":"#"') ? 'Schema' : undefined)
    return name ? this.place(name, text, build) : build()
  }

  #expand(schema: JsonSchema, root: JsonSchema): JsonSchema {
    const copy = mapInner(schema, (inner) => this.#link(inner, root))
    if (schema.$ref === '#') return { ...copy, ...this.#link(root, root) }
    const name = schema.$ref?.split('/').pop() ?? ''
    const target = root.$defs?.[name]
    if (!target) return copy
    // A definition that refers to others means the same only beside the same others.
    const text = JSON.stringify(target)
    const identity =
      name +
      (text.includes('"$ref"') ? JSON.stringify(text.includes('"#"') ? root : root.$defs) : text)
    return { ...copy, ...this.place(name, identity, () => this.#expand(target, root)) }
  }
}

export function resolveIn(
  schemas: Readonly<Record<string, JsonSchema>>,
  schema: JsonSchema,
): JsonSchema {
  const target = schema.$ref?.startsWith(prefix) && schemas[schema.$ref.slice(prefix.length)]
  return target ? resolveIn(schemas, target) : schema
}
