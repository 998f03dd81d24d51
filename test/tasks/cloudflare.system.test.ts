import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { bundleWorker, startWorker } from '../support/runtimes.ts'

let bundle
beforeAll(async () => {
  bundle = await bundleWorker('test/tasks/apps/wrangler.toml')
})
afterAll(() => bundle.remove())

async function start(env) {
  const server = await startWorker(bundle, env)
  onTestFinished(() => server.stop())
  async function post(name, options = {}) {
    const init = { method: 'POST', body: JSON.stringify(options) }
    const response = await fetch(`${server.url}/${name}`, init)
    expect([response.ok, await response.text()]).toEqual([true, expect.any(String)])
  }
  async function cron(cron, time = Date.now()) {
    const query = new URLSearchParams({ cron, time })
    const response = await fetch(`${server.url}/cdn-cgi/local/scheduled?${query}`)
    expect(await response.text()).toBe('ok')
  }
  const statuses = async () => (await fetch(server.url)).json()
  const reaches = (expected) =>
    vi.waitFor(async () => expect(await statuses()).toEqual(expected), 20_000)
  await post('tables')
  return { ...server, post, cron, statuses, reaches }
}

const times = (count, status) => Array(count).fill(status)

test('tasks start at the end of their request, and a cron trigger picks up the rest', async () => {
  const { post, cron, statuses, reaches } = await start()
  // The first needs more time than a request's end has.
  await post('long')
  await post('parent')
  await reaches(['waiting', 'done', 'done'])
  await post('quick', { count: 20 })
  await reaches(['waiting', ...times(17, 'done'), ...times(5, 'waiting')])
  await cron('* * * * *')
  expect(await statuses()).toEqual(times(23, 'done'))
})

test("a job's trigger runs it once for its time, and runs tasks too", async () => {
  const { post, cron, statuses, output, printed } = await start()
  await post('long')
  const night = Date.UTC(2026, 0, 1, 3)
  for (const time of [night, night, night + 86_400_000]) await cron('0 3 * * *', time)
  expect(await statuses()).toEqual(['done'])
  await printed("method: 'GET'")
  expect(output().match(/Good night/g)).toHaveLength(2)
})

test('a queue runs long, delayed and retried tasks and a backlog, with no cron trigger', async () => {
  const { post, reaches } = await start({ QUEUE: 'real' })
  await post('quick', { count: 50 })
  await reaches(times(50, 'done'))
  await post('long')
  await post('parent')
  await post('flaky')
  await reaches(times(54, 'done'))
  await post('quick', { delay: 1 })
  await reaches(times(55, 'done'))
})

test('if the queue is down, a task still starts at the end of its request', async () => {
  const { post, reaches, printed } = await start({ QUEUE: 'broken' })
  await post('quick')
  await reaches(['done'])
  await printed('Queue is overloaded')
})
