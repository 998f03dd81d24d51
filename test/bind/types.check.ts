// Checked by the compiler in types.system.test.ts, and never run.
import { Hono } from 'hono'
import { hc, type InferRequestType, type InferResponseType } from 'hono/client'
import type { Equal, Expect } from 'hono/utils/types'
import {
  bind,
  bindForm,
  from,
  type Infer,
  input,
  notFound,
  redirect,
  reply,
  respond,
  routeFor,
  t,
  type Upload,
} from 'skep/bind'
import { defineSchema, f } from 'skep/orm'
import * as v from 'valibot'
import { z } from 'zod'

const Task = t.object({
  id: t.int64(),
  title: t.string().min(1).max(80),
  due: t.datetime().optional(),
  tags: t.array(t.string()).default([]),
  state: t.enum(['open', 'done']).nullable(),
  pageSize: t.int().named('page_size'),
})
type TaskValue = {
  id: bigint
  title: string
  due?: Date | undefined
  tags: string[]
  state: 'open' | 'done' | null
  pageSize: number
}

const { Post } = defineSchema({
  Post: { id: f.id(), title: f.string(80), hits: f.int64().default(0n) },
}).models
const NewPost = t
  .model(Post, ['title', 'hits'])
  .extend({ cover: t.file().accept(['image/*']).max(1e6).optional() })
// @ts-expect-error: not a field of the model
t.model(Post, ['titel'])
// @ts-expect-error: a default of another type
t.int().default('5')
// @ts-expect-error: only text can be an email address
t.int().email()

const Saved = t.object({ id: t.int64(), tags: t.array(t.string()).default([]) })
const base = new Hono<{ Variables: { user: string } }>()
const route = routeFor(base)
declare const maybe: { id: bigint; at: Date; data: Uint8Array } | undefined

const app = base
  .get(
    '/tasks/:id',
    route(
      {
        params: {
          id: t.int64(),
          full: from.query(t.bool()),
          page: t.int().default(1),
          key: from.header('X-Key', t.string()),
        },
      },
      (parameters, c) => {
        parameters satisfies { id: bigint; full: boolean; page: number; key: string }
        c.var.user satisfies string
        return maybe ?? notFound()
      },
    ),
  )
  .post(
    '/tasks',
    route({ params: { task: from.body(Task) } }, async ({ task }) =>
      task.due ? reply(201, task) : reply(409),
    ),
  )
  .delete(
    '/tasks',
    route({}, () => {}),
  )
  .put(
    '/tasks',
    route({ returns: Saved, status: 201 }, () => ({ id: 1n, tags: [], secret: 'x' })),
  )
  .post(
    '/posts',
    route({ params: { post: from.body(NewPost) } }, () => redirect('/')),
  )
  .get(
    '/text',
    route({ params: { n: z.number(), s: v.optional(v.string()) } }, ({ n }, c) =>
      c.text(n.toFixed()),
    ),
  )
  .get(
    '/search',
    route({ params: { q: from.queryString(z.object({ n: z.number() })) } }, ({ q }) => q.n),
  )
  .get(
    '/guarded/:n',
    async (_, next) => next(),
    route({ params: { n: t.int(), m: t.int() } }, ({ n }) => [n]),
  )
  .get('/plain', (c) => respond(c, { n: 1n }))
  .post('/form', async (c) => {
    const task = await bind(c, Task)
    const getters = await input(c)
    const form = await bindForm(c, Task)
    // @ts-expect-error: there is no value before `ok` is checked
    form.value
    if (!form.ok) return c.json(form.errors)
    form.value satisfies typeof task
    getters.int('n', 1) satisfies number
    getters.uint64('n') satisfies bigint
    getters.file('f', null) satisfies Upload | null
    getters.get('n', t.array(t.int())) satisfies number[]
    return c.json(form.reject('title', 'Taken.').errors)
  })

// @ts-expect-error: the result is not of the declared type
route({ returns: Saved }, () => ({ id: 1, tags: [] }))

const client = hc<typeof app>('/')
const one = client.tasks[':id'].$get
one({ param: { id: '1' }, query: { full: true }, header: { 'X-Key': 'k' } })
// @ts-expect-error: `full` is required
one({ param: { id: '1' }, query: { page: 2 }, header: { 'X-Key': 'k' } })
// @ts-expect-error: the header is required
one({ param: { id: '1' }, query: { full: true } })
client.posts.$post({ form: { title: 'a', cover: new File([], 'a') } })
client.search.$get({ query: { n: 1 } })
client.guarded[':n'].$get({ param: { n: '1' }, query: { m: 1 } })
// @ts-expect-error: not a number
client.text.$get({ query: { n: 'x' } })

export type Checks = [
  Expect<Equal<Infer<typeof Task>, TaskValue>>,
  Expect<
    Equal<
      Infer<typeof NewPost>,
      { title: string; hits?: bigint | undefined; cover?: Upload | undefined }
    >
  >,
  Expect<
    Equal<
      Infer<ReturnType<typeof Saved.partial>>,
      { id?: bigint | undefined; tags?: string[] | undefined }
    >
  >,
  Expect<Equal<InferResponseType<typeof one>, { id: string; at: string; data: string }>>,
  Expect<Equal<InferRequestType<typeof client.tasks.$post>['json']['page_size'], number>>,
  Expect<Equal<InferRequestType<typeof client.tasks.$post>['json']['id'], string>>,
  Expect<Equal<InferResponseType<typeof client.tasks.$post, 201>['due'], string | undefined>>,
  Expect<Equal<InferResponseType<typeof client.tasks.$post, 409>, null>>,
  Expect<Equal<Awaited<ReturnType<typeof client.tasks.$delete>>['status'], 204>>,
  Expect<Equal<InferResponseType<typeof client.tasks.$put, 201>, { id: string; tags: string[] }>>,
  Expect<Equal<Awaited<ReturnType<typeof client.posts.$post>>['status'], 303>>,
  Expect<Equal<InferResponseType<typeof client.plain.$get>, { n: string }>>,
]
