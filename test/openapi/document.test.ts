import { Hono } from 'hono'
import { from, routeFor, t } from 'skep/bind'
import { openapi } from 'skep/openapi'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { validateOpenApi } from '../support/openapi.ts'
import { options, tasksApp } from './tasks.ts'

const document = openapi(tasksApp(), options)
const reference = (name) => ({ $ref: `#/components/schemas/${name}` })

async function described(add, routeOptions) {
  const app = new Hono()
  const route = routeFor(app, routeOptions)
  add(app, (spec) => route(spec, () => {}))
  const result = openapi(app)
  expect(await validateOpenApi(result)).toEqual({ valid: true })
  return result
}

test('passes an independent validator, which can also refuse', async () => {
  expect(await validateOpenApi(document)).toEqual({ valid: true })
  expect(await validateOpenApi({ ...document, components: { schemas: {} } })).toMatchObject({
    valid: false,
  })
})

test('has the routes of mounted apps, and no other handlers', () => {
  expect(
    Object.entries(document.paths).map(([path, item]) => `${path} ${Object.keys(item)}`),
  ).toEqual([
    '/api/tasks get,post',
    '/api/tasks/{id} get,delete',
    '/api/files put',
    '/api/trees post',
  ])
})

test('describes bodies, results and errors, in each enabled format', () => {
  const { summary, requestBody, responses } = document.paths['/api/tasks'].post
  expect(summary).toBe('Add a task')
  expect(Object.keys(requestBody.content)).toEqual([
    'application/json',
    'application/x-www-form-urlencoded',
    'multipart/form-data',
    'application/yaml',
  ])
  expect(Object.keys(responses)).toEqual(['201', '400', '413', '415', 'default'])
  expect(responses[201].content['application/yaml'].schema).toEqual(reference('Task'))
  expect(responses[400].content['application/problem+json'].schema).toEqual(reference('Problem'))
  const { Task, NewTaskInput } = document.components.schemas
  expect([Task.properties.id.type, Task.required, NewTaskInput.required]).toEqual([
    'string',
    ['title', 'tags', 'id'],
    ['title'],
  ])
})

test('a file puts the parameters with no source in a multipart form', () => {
  const { parameters, requestBody, security } = document.paths['/api/files'].put
  expect([parameters.map((parameter) => parameter.in), security]).toEqual([
    ['header'],
    [{ token: [] }],
  ])
  expect(requestBody.content).toEqual({
    'multipart/form-data': {
      schema: {
        type: 'object',
        properties: { note: { type: 'string' }, file: { type: 'string', format: 'binary' } },
        required: ['file'],
      },
    },
  })
})

test('optional and undeclared path parameters', async () => {
  const { paths } = await described((app, route) => {
    app.get('/a/:slug{[a-z/]+}/:n?', route({ operationId: 'a', params: { n: t.int().optional() } }))
    app.get('/secret', route({ hidden: true }))
  })
  expect(Object.keys(paths)).toEqual(['/a/{slug}/{n}', '/a/{slug}'])
  expect(paths['/a/{slug}/{n}'].get.parameters.map(({ schema }) => schema)).toEqual([
    { type: 'string', pattern: '^(?:[a-z/]+)$' },
    { type: 'integer' },
  ])
  expect(paths['/a/{slug}'].get).toMatchObject({
    operationId: 'a2',
    parameters: [{ name: 'slug' }],
  })
})

test("other libraries' schemas are described, and their definitions kept apart", async () => {
  const user = (shape) => z.object({ user: z.object(shape).meta({ id: 'User' }) })
  const { paths, components } = await described((app, route) => {
    const query = v.object({
      n: v.number(),
      rows: v.optional(v.array(v.object({ a: v.string() }))),
    })
    app.get(
      '/a',
      route({
        params: { q: from.queryString(query), page: z.number().default(1) },
        returns: user({ a: z.date() }),
      }),
    )
    app.get('/b', route({ returns: user({ b: z.bigint() }) }))
  })
  expect(
    paths['/a'].get.parameters.map(({ name, required, content }) => [name, required, !!content]),
  ).toEqual([
    ['n', true, false],
    ['rows', false, true],
    ['page', false, false],
  ])
  expect([components.schemas.User.properties, components.schemas.User2.properties]).toEqual([
    { a: { type: 'string', format: 'date-time' } },
    { b: { type: 'string', format: 'int64' } },
  ])
})

test("an API's own error body is described", async () => {
  const invalid = {
    status: 422,
    returns: t.object({ errors: t.array(t.string()) }),
    body: () => ({ errors: [] }),
  }
  const { paths } = await described(
    (app, route) => app.get('/', route({ params: { n: t.int() } })),
    { invalid },
  )
  expect(paths['/'].get.responses[422].content['application/json'].schema.required).toEqual([
    'errors',
  ])
})

test('mistakes are named', async () => {
  expect(() => openapi(tasksApp(), { ...options, security: ['tokne'] })).toThrow(
    'Did you mean "token"?',
  )
  const twice = described((app, route) =>
    app.get('/a', route({ operationId: 'x' })).get('/b', route({ operationId: 'x' })),
  )
  await expect(twice).rejects.toThrow(/"x".*\/b/)
})
