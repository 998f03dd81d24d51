import type { JsonSchema, Schema } from '../../base/standard-schema.ts'
import { statusTitle } from '../../base/status.ts'
import type { RouteRecord } from '../../bind/route/route.ts'
import { definitionOf } from '../../bind/third-party/adapt.ts'
import type { Operation } from './model.ts'
import { contentOf, type OperationContext } from './request.ts'

const problem: JsonSchema = {
  type: 'object',
  description: 'An error, as RFC 9457 lays it out.',
  properties: {
    title: { type: 'string' },
    status: { type: 'integer' },
    code: { type: 'string', description: 'A stable name for the fault.' },
    detail: { type: 'string' },
    errors: {
      type: 'array',
      description: 'Each value that did not bind, when the code is INVALID_INPUT.',
      items: {
        type: 'object',
        properties: {
          path: { type: 'string' },
          in: { type: 'string', enum: ['path', 'query', 'form', 'header', 'cookie', 'body'] },
          code: { type: 'string' },
          message: { type: 'string' },
        },
        required: ['path', 'in', 'code', 'message'],
      },
    },
  },
  required: ['title', 'status', 'code'],
}

/**
 * What an operation answers with: its result, the failures that binding can give, and those that it
 * declares.
 */
export function describeResponses(
  route: RouteRecord,
  hasBody: boolean,
  context: OperationContext,
): Operation['responses'] {
  const { components, formats } = context
  const types = [
    'application/json',
    ...formats.flatMap((format) => (format.write ? format.types.slice(0, 1) : [])),
  ]
  const withBody = (description: string, body: Schema | undefined) => ({
    description,
    content: contentOf(types, body ? components.of(definitionOf(body), 'output') : {}),
  })
  const withProblem = (description: string) => ({
    description,
    content: contentOf(
      ['application/problem+json'],
      components.place('Problem', 'problem', () => problem),
    ),
  })

  const { status = 200, returns, invalid, params = {} } = route
  const responses: Operation['responses'] = {
    [status]:
      status === 204 || status === 205
        ? { description: 'No content' }
        : withBody('Success', returns),
  }
  if (Object.keys(params).length > 0) {
    responses[400] = withProblem(invalid ? 'Malformed request' : 'Invalid input')
    if (invalid) responses[invalid.status] = withBody('Invalid input', invalid.returns)
  }
  if (hasBody) {
    responses[413] = withProblem(statusTitle(413))
    responses[415] = withProblem(statusTitle(415))
  }
  for (const [code, given] of Object.entries(route.responses ?? {})) {
    if (typeof given !== 'string') {
      responses[code] = withBody(given.description, given.body)
    } else if (Number(code) >= 400) {
      responses[code] = withProblem(given)
    } else {
      responses[code] = { ...responses[code], description: given }
    }
  }
  return { ...responses, default: withProblem('Any other error') }
}
