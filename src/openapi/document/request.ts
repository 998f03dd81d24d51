import type { JsonSchema } from '../../base/standard-schema.ts'
import { advertisedTypes, type Format, type FormatChoice } from '../../bind/core/format.ts'
import type { Declared } from '../../bind/route/parameters.ts'
import { hasType } from '../../bind/third-party/json-schema.ts'
import type { Components } from './components.ts'
import type { Content, Operation, Parameter } from './model.ts'
import type { Template } from './paths.ts'

/** Where an operation is, and what the rest of the document gives it. */
export interface OperationContext {
  readonly method: string
  readonly template: Template
  /** Every parameter that the route's path can have, including optional ones that this template lacks. */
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
  // OpenAPI has a style for one level of keys. Anything deeper goes as JSON text, which binds as well.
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
  // Every other format can still leave out an optional file, but a client should be led to the one that sends it.
  return {
    required,
    content: contentOf(
      contains(schema, isFile, components) ? ['multipart/form-data'] : types,
      schema,
    ),
  }
}

/** The parameters and the body of an operation. */
export function describeRequest(
  declared: readonly Declared[],
  context: OperationContext,
): Pick<Operation, 'parameters' | 'requestBody'> {
  const { method, template, pathNames, components } = context
  const parameters = new Map<string, Parameter>()
  const add = (name: string, where: Parameter['in'], required: boolean, schema: JsonSchema) =>
    parameters.set(`${where} ${name}`, parameterOf(name, where, required, schema, components))
  for (const [name, pattern] of template.patterns) {
    add(name, 'path', true, { type: 'string', pattern })
  }

  const form: Required<Pick<JsonSchema, 'properties' | 'required'>> = {
    properties: {},
    required: [],
  }
  const hasForm = declared.some(({ source, definition }) =>
    source ? source === 'form' : contains(components.of(definition, 'input'), isFile, components),
  )
  let requestBody: Operation['requestBody']
  for (const { name, source, definition, formats } of declared) {
    const schema = components.of(definition, 'input')
    const required = !definition.optional
    if (source === 'body') {
      requestBody = bodyOf(schema, required, formats, context)
    } else if (source === 'queryString') {
      const whole = components.resolve(schema)
      for (const [key, inner] of Object.entries(whole.properties ?? {})) {
        add(key, 'query', !!whole.required?.includes(key), inner)
      }
    } else if (source === 'path' || (!source && pathNames.includes(name))) {
      if (template.patterns.has(name)) add(name, 'path', true, schema)
    } else if (source === 'form' || (!source && hasForm && method !== 'get')) {
      form.properties[name] = schema
      if (required && !definition.absentMeansFalse) form.required.push(name)
    } else {
      add(name, source ?? 'query', required, schema)
    }
  }
  if (hasForm) {
    const whole = Object.values(requestBody?.content ?? {})[0]?.schema
    const schema = whole
      ? { allOf: [whole, { type: 'object', ...form }] }
      : { type: 'object', ...form }
    requestBody = bodyOf(
      schema,
      !!requestBody?.required || form.required.length > 0,
      ['form'],
      context,
    )
  }
  return {
    parameters: parameters.size > 0 ? [...parameters.values()] : undefined,
    requestBody: method === 'get' ? undefined : requestBody,
  }
}
