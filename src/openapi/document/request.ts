import type { JsonSchema } from '../../base/standard-schema.ts'
import { advertisedTypes, type FormatChoice } from '../../bind/core/format.ts'
import type { Format } from '../../bind/core/settings-types.ts'
import type { Declared } from '../../bind/route/parameters.ts'
import { hasType } from '../../bind/third-party/json-schema.ts'
import type { Components } from './components.ts'
import type { Content, Operation, Parameter } from './model.ts'
import type { Template } from './paths.ts'

/** Where an operation is, and what the rest of the document gives it. */
export interface OperationContext {
  readonly method: string
  readonly template: Template
  /**
   * Every parameter that the route's path can have, including optional ones that this template
   * lacks.
   */
  readonly pathNames: readonly string[]
  readonly formats: readonly Format[]
  readonly components: Components
}

export function contentOf(types: readonly string[], schema: JsonSchema): Content {
  return Object.fromEntries(types.map((type) => [type, { schema }]))
}

/** Whether a schema or any inside it passes a test. */
function contains(
  schema: JsonSchema,
  test: (inner: JsonSchema) => boolean,
  components: Components,
  seen = new Set(),
): boolean {
  const resolved = components.resolve(schema)
  if (seen.has(resolved)) return false
  seen.add(resolved)
  const inner = [
    resolved.items ?? [],
    Object.values(resolved.properties ?? {}),
    resolved.anyOf ?? [],
    resolved.allOf ?? [],
  ].flat()
  return test(resolved) || inner.some((each) => contains(each, test, components, seen))
}

const isFile = ({ format }: JsonSchema) => format === 'binary'
const isObject = (schema: JsonSchema) => hasType(schema, 'object')

function parameterOf(
  name: string,
  where: Parameter['in'],
  required: boolean,
  schema: JsonSchema,
  components: Components,
): Parameter {
  const resolved = components.resolve(schema)
  const description = typeof resolved.description === 'string' ? resolved.description : undefined
  const parameter = { name, in: where, required, description }
  if (!contains(schema, isObject, components)) return { ...parameter, schema }
  // OpenAPI has a style for one level of keys. Anything deeper goes as JSON text, which binds as
  // well.
  const isNested = (inner: JsonSchema) =>
    inner !== resolved && (isObject(inner) || hasType(inner, 'array'))
  if (where === 'query' && !contains(schema, isNested, components)) {
    return { ...parameter, schema, style: 'deepObject', explode: true }
  }
  return { ...parameter, content: contentOf(['application/json'], schema) }
}

function bodyOf(
  schema: JsonSchema,
  required: boolean,
  choices: readonly FormatChoice[],
  { formats, components }: OperationContext,
) {
  const forms: FormatChoice[] = isObject(components.resolve(schema)) ? ['form'] : []
  const offered = choices.length > 0 ? choices : ['json' as const, ...forms, ...formats]
  const types = advertisedTypes(offered)
  // Other formats would work without an optional file, but a generated client should use the one
  // that can send it.
  return {
    required,
    content: contentOf(
      contains(schema, isFile, components) ? ['multipart/form-data'] : types,
      schema,
    ),
  }
}

interface FormSchema extends JsonSchema {
  properties: Record<string, JsonSchema>
  required: string[]
}

/**
 * The body of a route whose parameters are fields of a form, beside any `from.body()` that reads
 * the same form.
 */
function formBodyOf(
  form: FormSchema,
  declaredBody: Operation['requestBody'],
  context: OperationContext,
) {
  const [whole] = Object.values(declaredBody?.content ?? {})
  const schema = whole ? { allOf: [whole.schema, form] } : form
  const required = Boolean(declaredBody?.required) || form.required.length > 0
  return bodyOf(schema, required, ['form'], context)
}

/** Where to describe a parameter. One with no `from` goes where a client can best send it. */
function locationOf(
  { name, source }: Declared,
  hasForm: boolean,
  { pathNames, method }: OperationContext,
): NonNullable<Declared['source']> {
  if (source) return source
  if (pathNames.includes(name)) return 'path'
  return hasForm && method !== 'get' ? 'form' : 'query'
}

/** The parameters and the body of an operation. */
export function describeRequest(
  declared: readonly Declared[],
  context: OperationContext,
): Pick<Operation, 'parameters' | 'requestBody'> {
  const { method, template, components } = context
  const parameters = new Map<string, Parameter>()

  function add(name: string, where: Parameter['in'], required: boolean, schema: JsonSchema): void {
    parameters.set(`${where} ${name}`, parameterOf(name, where, required, schema, components))
  }

  // Every parameter of the path must be described. A declared one replaces this.
  for (const [name, pattern] of template.patterns) {
    add(name, 'path', true, { type: 'string', pattern })
  }

  const hasForm = declared.some(({ source, definition }) =>
    source ? source === 'form' : contains(components.of(definition, 'input'), isFile, components),
  )
  const form: FormSchema = { type: 'object', properties: {}, required: [] }
  let requestBody: Operation['requestBody']
  for (const parameter of declared) {
    const { name, definition, formats } = parameter
    const schema = components.of(definition, 'input')
    const required = !definition.optional
    const where = locationOf(parameter, hasForm, context)
    if (where === 'body') {
      requestBody = bodyOf(schema, required, formats, context)
    } else if (where === 'queryString') {
      const whole = components.resolve(schema)
      for (const [key, inner] of Object.entries(whole.properties ?? {})) {
        add(key, 'query', Boolean(whole.required?.includes(key)), inner)
      }
    } else if (where === 'path') {
      if (template.patterns.has(name)) add(name, 'path', true, schema)
    } else if (where === 'form') {
      form.properties[name] = schema
      if (required && !definition.absentMeansFalse) form.required.push(name)
    } else {
      add(name, where, required, schema)
    }
  }
  if (hasForm) requestBody = formBodyOf(form, requestBody, context)
  return {
    parameters: parameters.size > 0 ? [...parameters.values()] : undefined,
    requestBody: method === 'get' ? undefined : requestBody,
  }
}
