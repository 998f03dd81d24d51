import assert from 'node:assert/strict'
import { t } from 'skep/bind'
import { runTasks, task } from 'skep/tasks'

/** A task that notes its inputs in `seen`. */
export function noting(name = 'note', options = {}) {
  const seen = []
  return Object.assign(
    task(name, options, (input) => seen.push(input)),
    { seen },
  )
}

export const enqueueing = {
  async 'a task runs once, with its input, and is kept as done'({ db, instance, states }) {
    const input = t.object({ name: t.string(), role: t.string().default('reader') })
    const join = task('join', { input }, ({ name, role }, c) =>
      c.var.db.Member.insert({ name: `${name} the ${role}` }),
    )
    const app = instance([join])
    const { id } = await join.enqueue(db, { name: 'Ann' })
    assert.equal((await db.SkepTask.get(id)).status, 'waiting')
    assert.deepEqual(await runTasks(app), { done: 1, failed: 0 })
    assert.deepEqual(await runTasks(app), { done: 0, failed: 0 })
    assert.deepEqual(await db.Member.valuesFlat('name'), ['Ann the reader'])
    assert.deepEqual(await states(), [['done', 1]])
  },

  async 'inputs keep their types'({ db, instance }) {
    const input = {
      at: new Date(5),
      big: 2n ** 70n,
      bytes: new Uint8Array([0, 255]),
      tags: new Set(['a']),
      byId: new Map([[1, { $: 'x' }]]),
      text: "\0 \ud800 🐝 '); --",
      none: null,
    }
    const typedInput = { at: new Date(7), id: 2n ** 62n }
    const loose = noting('loose')
    const typed = noting('typed', { input: t.object({ at: t.datetime(), id: t.int64() }) })
    await loose.enqueue(db, input)
    await typed.enqueue(db, typedInput)
    await runTasks(instance([loose, typed]))
    assert.deepEqual([loose.seen, typed.seen], [[input], [typedInput]])
  },

  async 'a task commits with its batch, or not at all'({ db, instance }) {
    const note = noting()
    const signUp = (n) => db.batch((b) => [note.enqueue(b, n), b.Member.insert({ name: 'Ann' })])
    const [{ id }] = await signUp(1)
    await assert.rejects(signUp(2), { code: 'UNIQUE_VIOLATION' })
    await runTasks(instance([note]))
    assert.deepEqual(note.seen, [1])
    assert.deepEqual(await db.SkepTask.valuesFlat('id'), [id])
  },

  async 'a task in a slow transaction that rolls back never runs'({ db, driver, instance }) {
    if (!driver.begin) return
    const note = noting()
    const app = instance([note])
    await note.enqueue(db, 'committed')
    let working
    const slow = db.transaction(async (tx) => {
      await note.enqueue(tx, 'rolled back')
      working = runTasks(app)
      // SQLite has one writer. Elsewhere the worker must not wait for this transaction.
      if (driver.dialect.name !== 'sqlite') await working
      throw new Error('Changed my mind')
    })
    await assert.rejects(slow, /Changed my mind/)
    await working
    await runTasks(app)
    assert.deepEqual(note.seen, ['committed'])
  },

  async 'a task waits for its delay or its time'({ db, instance, skip }) {
    const note = noting()
    const app = instance([note], { concurrency: 1 })
    await note.enqueue(db, 'hour', { at: new Date(Date.now() + 3_600_000) })
    await note.enqueue(db, 'minutes', { delay: '5m' })
    await note.enqueue(db, 'minute', { delay: 60 })
    await note.enqueue(db, 'past', { at: new Date(0) })
    await runTasks(app)
    assert.deepEqual(note.seen, ['past'])
    skip(301)
    await runTasks(app)
    assert.deepEqual(note.seen, ['past', 'minute', 'minutes'])
    skip(3300)
    await runTasks(app)
    assert.equal(note.seen.at(-1), 'hour')
  },

  async 'a key admits one task of a name, until that is pruned'({ db, instance, skip }) {
    const note = noting('note', { keep: '1h' })
    const other = noting('other')
    const app = instance([note, other])
    const racing = Array.from({ length: 8 }, () => note.enqueue(db, 'first', { key: 'k' }))
    const ids = (await Promise.all(racing)).map(({ id }) => id)
    assert.equal(new Set(ids).size, 1)
    await note.enqueue(db, 'capital', { key: 'K' })
    await other.enqueue(db, 'other', { key: 'k' })
    await runTasks(app)

    const [again] = await db.batch((b) => [
      note.enqueue(b, 'again', { key: 'k' }),
      b.Member.insert({ name: 'Ann' }),
    ])
    assert.deepEqual([again.id, await db.Member.count()], [ids[0], 1])
    skip(3601)
    await runTasks(app)
    await note.enqueue(db, 'later', { key: 'k' })
    await runTasks(app)
    assert.deepEqual([note.seen.toSorted(), other.seen], [['capital', 'first', 'later'], ['other']])
  },

  async 'the longest name and key fit'({ db, instance }) {
    const note = noting('n'.repeat(100), { concurrency: 100 })
    await note.enqueue(db, 1, { key: 'é'.repeat(200) })
    assert.deepEqual(await runTasks(instance([note])), { done: 1, failed: 0 })
  },

  async 'finished tasks are pruned, and failed ones are kept'({ db, instance, skip }) {
    const note = noting()
    const brief = noting('brief', { keep: 0 })
    const broken = task('broken', { attempts: 1 }, () => JSON.parse('{'))
    const app = instance([note, brief, broken])
    for (const each of [note, brief, broken]) await each.enqueue(db)
    assert.deepEqual(await runTasks(app), { done: 2, failed: 1 })
    skip(86_000)
    await runTasks(app)
    assert.deepEqual(await db.SkepTask.orderBy('id').valuesFlat('name'), ['note', 'broken'])
    skip(401)
    await runTasks(app)
    assert.deepEqual(await db.SkepTask.valuesFlat('name'), ['broken'])
  },
}
