import { createClient } from '@libsql/client'
import * as api from '@opentelemetry/api'
import { runJob, schedule } from 'skep'
import { database } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { runTasks, task, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { tracing } from 'skep/trace'
import { openTelemetry } from 'skep/trace/opentelemetry'
import { expect, test } from 'vitest'
import { appWith } from '../support/apps.ts'
import { schema } from '../tasks/suite/world.ts'
import { startSdk } from './sdk.ts'

const takeSpans = startSdk()

async function appRunning(options, handler) {
  const driver = libsql(createClient({ url: ':memory:' }))
  await freshDatabase(schema, driver)
  const { app } = appWith()
  const work = task('work', options, handler)
  app.use(tracing(openTelemetry(api)), database(schema, driver))
  tasks(app, [work])
  schedule(app, 'tidy', '0 3 * * *', (c) => c.var.db.Member.count())
  app.get('/', async (c) => c.json(await work.enqueue(c.var.db, 'hunter2')))
  const response = await app.request('/')
  takeSpans()
  return { app, ...(await response.json()), requestId: response.headers.get('x-request-id') }
}

test('a task is a trace of its own, whatever woke the worker, and polls have no span', async () => {
  const { app, id, requestId } = await appRunning({}, (name, c) => c.var.db.Member.insert({ name }))
  await api.trace.getTracer('test').startActiveSpan('waker', () => runTasks(app))
  const spans = takeSpans()
  expect(spans).toMatchObject([
    { name: 'INSERT member', parent: 'task work' },
    { name: 'task work', parent: undefined, kind: 'CONSUMER', status: 'UNSET' },
  ])
  expect(spans[1].attributes).toEqual({
    'skep.task.name': 'work',
    'skep.task.id': id,
    'skep.task.attempt': 1,
    'skep.task.enqueued_by': requestId,
    'skep.request.id': expect.not.stringContaining(requestId),
  })
  expect(JSON.stringify(spans)).not.toContain('hunter2')
})

const untilAborted = (_, _c, { signal }) =>
  new Promise((resolve) => signal.addEventListener('abort', resolve))

test.each([
  ['NO_ROW', {}, (_, c) => c.var.db.Member.get(404)],
  ['TASK_TIMEOUT', { timeout: 0.05 }, untilAborted],
])('a task that fails with %s says so', async (type, options, handler) => {
  const { app } = await appRunning(options, handler)
  await runTasks(app)
  expect(takeSpans().at(-1)).toMatchObject({
    name: 'task work',
    status: 'ERROR',
    attributes: { 'error.type': type },
  })
})

test('a job has a span, and a request to a hidden route is only a request', async () => {
  const { app } = await appRunning({}, () => {})
  await runJob(app, 'tidy')
  await app.request('/.tasks/work', { method: 'NOTIFY' })
  expect(takeSpans()).toMatchObject([
    { name: 'SELECT member', parent: 'job tidy' },
    { name: 'job tidy', kind: 'CONSUMER', status: 'UNSET' },
    { name: 'HTTP', kind: 'SERVER' },
  ])
})
