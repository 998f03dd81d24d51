import assert from 'node:assert/strict'
import { admin } from 'skep/admin'
import { runTasks, task, taskAdmin } from 'skep/tasks'
import { testClient } from 'skep/testing'
import { noting } from './enqueueing.ts'
import { gated } from './failing.ts'
import { schema, until } from './world.ts'

function withAdmin(app, authorize = () => true) {
  admin(app, schema, { authorize, models: { SkepTask: taskAdmin } })
  const client = testClient(app)
  async function act(action, list = '') {
    const page = await client.get(`/admin/SkepTask${list}`)
    return (await page.submit('Go', { action, scope: 'all' })).text
  }
  return { client, act }
}

export const administering = {
  async 'the admin lists failed tasks and retries them'({ db, instance, states }) {
    let isBroken = true
    const handler = () => assert(!isBroken, '<b>No honey</b>')
    const broken = ['one', 'two'].map((name) => task(name, { attempts: 1 }, handler))
    const fine = noting('fine')
    const app = instance([...broken, fine])
    const { client, act } = withAdmin(app)
    for (const each of [...broken, fine]) await each.enqueue(db)
    await runTasks(app)
    const { text } = await client.get('/admin/SkepTask?is.status=failed')
    assert.match(text, /&lt;b&gt;No honey/)
    assert.doesNotMatch(text, />fine</)

    isBroken = false
    assert.match(await act('retry'), /2 tasks will run again/)
    assert.deepEqual(await runTasks(app), { done: 2, failed: 0 })
    assert.deepEqual((await states()).map(String), ['done,1', 'done,1', 'done,1'])
  },

  async 'the admin cancels waiting and running tasks'({ db, instance, states, skip }) {
    const slow = gated({ concurrency: 1 })
    const app = instance([slow])
    const { act } = withAdmin(app)
    await slow.enqueue(db)
    await slow.enqueue(db, undefined, { delay: 60 })
    const working = runTasks(app)
    await until(() => slow.runs.length === 1)
    assert.match(await act('cancel'), /2 tasks cancelled/)
    slow.runs[0].reject(new Error('It would be retried'))
    await working
    skip(3600)
    await runTasks(app)
    assert.deepEqual((await states()).map(String), ['cancelled,1', 'cancelled,0'])
    skip(86_400)
    await runTasks(app)
    assert.deepEqual(await states(), [])
  },

  async 'the admin shows a task without its input, and neither edits nor adds one'({
    db,
    instance,
  }) {
    const note = noting()
    const { client } = withAdmin(instance([note]))
    const { id } = await note.enqueue(db, 'the input', { key: 'the key' })
    const page = `/admin/SkepTask/edit?key=${id}`
    const { text } = await client.get(page)
    assert.match(text, /the key/)
    assert.doesNotMatch(text, /the input/)
    assert.equal((await client.post(page)).status, 403)
    assert.equal((await client.get('/admin/SkepTask/new')).status, 403)
  },
}
