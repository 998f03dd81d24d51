import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { expect, onTestFinished, test, vi } from 'vitest'
import { bundle } from '../stores/workers.ts'

// workerd streams a Worker's real spans to its tail Worker, which keeps them for the test.
const tail = `const spans = new Map()
export default {
  fetch: () => Response.json([...spans.values()].filter(({ closed }) => closed)),
  tailStream: () => ({ event, spanContext }) => {
    const span = spans.get(spanContext.spanId)
    if (event.type === 'spanOpen') {
      spans.set(event.spanId, { name: event.name, parent: span?.name, attributes: {} })
    }
    if (!span) return
    if (event.type === 'attributes') {
      for (const { name, value } of event.info) span.attributes[name] = value
    }
    if (event.type === 'spanUpdate') span.status = event.info.status?.code
    if (event.type === 'spanClose') span.closed = true
  },
}`

test("Workers' own tracing gets the spans, nested and with their attributes", async () => {
  const common = { modules: true, compatibilityDate: '2026-12-01' }
  const script = await bundle("export { default } from './test/trace/worker.ts'")
  const workers = [
    {
      ...common,
      name: 'app',
      script,
      d1Databases: ['DB'],
      email: { send_email: [{ name: 'EMAIL' }] },
      streamingTails: ['tail'],
    },
    { ...common, name: 'tail', script: tail },
  ]
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({ cf: false, workers, handleStructuredLogs: () => {} }),
  )
  onTestFinished(() => miniflare.dispose())
  const { origin } = await miniflare.ready
  await fetch(`${origin}/tables`, { method: 'POST' })
  expect(await (await fetch(`${origin}/members/ann`, { method: 'POST' })).text()).toBe('ann')
  await fetch(`${origin}/broken`)
  await fetch(`${origin}/mail`, { method: 'POST' })

  const collector = await miniflare.getWorker('tail')
  const parent = 'POST /members/:name'
  await vi.waitFor(async () => {
    const spans = await (await collector.fetch(origin)).json()
    expect(Object.fromEntries(spans.map((span) => [span.name, span]))).toMatchObject({
      [parent]: {
        attributes: { 'http.route': '/members/:name', 'http.response.status_code': 200 },
      },
      'INSERT member': { parent, attributes: { 'db.collection.name': 'member' } },
      'render member.tpl': { parent },
      'GET /broken': { status: 'error' },
      'task skep.mail': { attributes: { 'skep.task.attempt': 1 } },
    })
    expect(spans.filter(({ status }) => status === 'error').map(({ name }) => name)).toEqual([
      'GET /broken',
      'render broken.tpl',
    ])
  }, 5000)
})
