import { Hono } from 'hono'
import { binding, from, notFound, routeFor, t } from 'skep/bind'
import { yaml } from 'skep/bind/yaml'
import { apiDocs } from 'skep/openapi'
import { z } from 'zod'

const NewTask = t.object({
  title: t.string().min(1).max(80).describe('What to do.'),
  due: t.datetime().optional(),
  tags: t.array(t.string()).default([]),
})
const Task = NewTask.extend({ id: t.int64() })
const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree)
  },
})

export const options = {
  title: 'Tasks',
  description: 'A list of things to do. <b>Not markup.</b>',
  schemas: { Task, NewTask },
  securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
}

/** A small API that uses each kind of parameter and result. */
export function tasksApp() {
  const tasks = new Map()
  const app = new Hono().use('/api/*', binding({ formats: [yaml()] }))
  const api = new Hono().onError((error) => error.getResponse())
  const route = routeFor(api)
  const tags = ['Tasks']
  const id = t.int64()
  const responses = { 404: 'There is no such task.' }
  const filters = {
    tags: t.array(t.string()).default([]).describe('Only tasks with all of these.'),
    page: t.object({ size: t.int().min(1).max(100).default(20) }).optional(),
  }
  api.get(
    '/tasks',
    route({ tags, summary: 'List tasks', params: filters, returns: t.array(Task) }, (query) =>
      [...tasks.values()]
        .filter((task) => query.tags.every((tag) => task.tags.includes(tag)))
        .slice(0, query.page?.size),
    ),
  )
  api.post(
    '/tasks',
    route(
      {
        tags,
        summary: 'Add a task',
        operationId: 'addTask',
        params: { task: from.body(NewTask) },
        returns: Task,
        status: 201,
      },
      ({ task }) => {
        const id = 9007199254740993n + BigInt(tasks.size)
        return tasks.set(id, { id, ...task }).get(id)
      },
    ),
  )
  api.get(
    '/tasks/:id{[0-9]{1,19}}',
    route(
      { tags, summary: 'Get a task', params: { id }, returns: Task, responses },
      ({ id }) => tasks.get(id) ?? notFound(),
    ),
  )
  api.delete(
    '/tasks/:id',
    route(
      { tags, summary: 'Remove a task', params: { id }, status: 204 },
      ({ id }) => void tasks.delete(id),
    ),
  )
  const attachment = {
    note: t.string().optional(),
    file: t.file().max(1e6),
    who: from.header('Authorization', t.string()),
  }
  api.put(
    '/files',
    route(
      { summary: 'Attach a file', security: ['token'], params: attachment },
      ({ note, file, who }) => ({
        note,
        size: file.size,
        who,
      }),
    ),
  )
  api.post(
    '/trees',
    route(
      {
        deprecated: true,
        params: { tree: from.body(Tree, 'json') },
        returns: t.object({ tree: Tree }),
      },
      (body) => body,
    ),
  )
  return app.route('/docs', apiDocs(app, options)).route('/api', api)
}
