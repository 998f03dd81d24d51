import { env } from 'cloudflare:workers'
import { createApp, schedule } from 'skep'
import { cloudflare, worker } from 'skep/cloudflare'
import { syncdb } from 'skep/migrate'
import { database, defineSchema } from 'skep/orm'
import { d1 } from 'skep/orm/d1'
import { task, taskModels, tasks } from 'skep/tasks'

const app = createApp(cloudflare()).use(database(defineSchema({ ...taskModels }), d1(env.DB)))

const child = task('child', {}, () => {})
const list = [
  child,
  task('quick', {}, () => {}),
  task('long', { timeout: '10m' }, () => {}),
  task('parent', {}, (_, c) => child.enqueue(c.var.db)),
  task('flaky', { backoff: () => 1 }, (_, _c, { attempt }) => attempt > 1 || JSON.parse('{')),
]
const queues = {
  real: env.TASKS,
  broken: { sendBatch: () => Promise.reject(new Error('Queue is overloaded')) },
}
tasks(app, list, { queue: queues[env.QUEUE], perInvocation: 15 })
schedule(app, 'nightly', '0 3 * * *', (c) => c.var.log.info('Good night'), { once: true })

app.post('/tables', async (c) => {
  await syncdb(c.var.db)
  return c.body(null, 204)
})
app.post('/:name', async (c) => {
  const chosen = list.find(({ name }) => name === c.req.param('name'))
  const { count = 1, delay = 0 } = await c.req.json()
  const enqueue = (b) => chosen.enqueue(b, undefined, { delay })
  return c.json(await c.var.db.batch((b) => Array.from({ length: count }, () => enqueue(b))))
})
app.get('/', async (c) => c.json(await c.var.db.SkepTask.orderBy('id').valuesFlat('status')))

export default worker(app)
