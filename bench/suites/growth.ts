// Time and memory at a usual size and at ten times that. Work that is linear grows 10 times, and
// quadratic 100 times.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { GCProfiler } from 'node:v8'
import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { bind, binding, t } from 'skep/bind'
import { parseConfig } from 'skep/config'
import { libsql } from 'skep/orm/libsql'
import { sessionManager } from 'skep/session'
import { sqlStore } from 'skep/session/sql'
import { freshDatabase } from 'skep/testing'
import { createViews } from 'skep/view'
import { judge, median } from '../measure.ts'
import { schema } from '../page/skep.ts'

/** Prepares for `size` items, and gives the work, which gives how many it dealt with. */
type Case = (size: number) => Promise<() => number | Promise<number>>
type Cost = { ms: number; bytes: number }

const times = <Item>(size: number, make: (n: number) => Item): Item[] =>
  Array.from({ length: size }, (_, n) => make(n + 1))
const memoryDriver = () => libsql(createClient({ url: ':memory:' }))

async function filled(size: number) {
  const db = await freshDatabase(schema, memoryDriver())
  await db.Author.insertMany(times(size, (id) => ({ id, name: `Author ${id}` })))
  await db.Post.insertMany(times(size, (id) => ({ title: `Post ${id}`, views: id, authorId: id })))
  return db
}

const cases: Record<string, Case> = {
  async 'bulk insert'(size) {
    const db = await filled(0)
    return () => db.Author.insertMany(times(size, (n) => ({ name: `Author ${n}` })))
  },
  async 'in list'(size) {
    const db = await filled(size)
    return () => db.Post.filter({ id__in: times(size, (id) => id) }).count()
  },
  async 'related loading'(size) {
    const db = await filled(size)
    return async () =>
      (await db.Author.related('posts').limit(-1).all()).flatMap(({ posts }) => posts).length
  },
  async iteration(size) {
    const db = await filled(size)
    return async () => {
      let seen = 0
      for await (const post of db.Post.related('author')) seen += Number(post.author.id > 0)
      return seen
    }
  },
  async form(size) {
    const Order = t.object({ items: t.array(t.object({ name: t.string(), qty: t.int() })) })
    const app = new Hono()
      .use(binding({ maxListLength: size + 1, maxKeys: 10 * size }))
      .post('/', async (c) => c.json((await bind(c, Order)).items.length))
    const body = new URLSearchParams(
      times(size, (n) => [
        [`items[${n}].name`, 'a'],
        [`items[${n}].qty`, `${n}`],
      ]).flat(),
    )
    return async () => Number(await (await app.request('/', { method: 'POST', body })).text())
  },
  async template(size) {
    // Two values to a line, which keeps the largest within a file's limit of tokens.
    const source = '{{if .on}}<a href="/{{.id}}">{{.id}}</a>{{end}}\n'.repeat(size / 2)
    return () =>
      createViews({ main: source }).render('main', { on: true, id: 7 }).split('7').length - 1
  },
  async config(size) {
    const text = `[keys]\n${times(size, (n) => `key${n} = \${NAME||value ${n}}`).join('\n')}`
    return () => Object.keys(parseConfig(text).section('keys')).length
  },
  async 'session clean-up'(size) {
    const store = sqlStore(memoryDriver())
    for (const handle of times(size, (n) => `${n}`.padStart(64, '0'))) {
      await store.create(handle, { values: {}, createdAt: 0, expiresAt: 1 })
    }
    return () => sessionManager({ store }).sweep()
  },
}

/** The medians of three runs after a warm-up, of the time and of how far the heap rose. */
async function measure(name: string, size: number): Promise<Cost> {
  const runs: Cost[] = []
  for (let run = 0; run < 4; run++) {
    const work = await cases[name]?.(size)
    globalThis.gc?.()
    const collections = new GCProfiler()
    collections.start()
    const [before, started] = [process.memoryUsage().heapUsed, performance.now()]
    assert.equal(await work?.(), size)
    const [after, ms] = [process.memoryUsage().heapUsed, performance.now() - started]
    // The heap is at its highest just before a collection, or at the end.
    const peaks = collections
      .stop()
      .statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize)
    if (run > 0) runs.push({ ms, bytes: Math.max(after, ...peaks) - before })
  }
  return { ms: median(runs.map(({ ms }) => ms)), bytes: median(runs.map(({ bytes }) => bytes)) }
}

function inNewProcess(name: string, size: number): Cost {
  const args = ['--expose-gc', import.meta.filename, name, `${size}`]
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }))
}

const [, , name = '', size] = process.argv
if (size) {
  console.log(JSON.stringify(await measure(name, Number(size))))
} else {
  console.log(
    '\nGrowth from 3,000 to 30,000 items. The bound is 15 times, which leaves room for indexes and caches.',
  )
  for (const name of Object.keys(cases)) {
    // The two sizes take turns, so that a drift in the machine's speed falls on both.
    const rounds = times(5, () => ({
      small: inNewProcess(name, 3000),
      large: inNewProcess(name, 30_000),
    }))
    const growth = (of: keyof Cost) =>
      median(rounds.map(({ small, large }) => large[of] / small[of]))
    const atLarge = (of: keyof Cost) => median(rounds.map(({ large }) => large[of]))
    judge(
      `${name.padEnd(18)} time ${growth('ms').toFixed(1)}× (to ${atLarge('ms').toFixed(0)} ms), heap ${growth('bytes').toFixed(1)}× (to ${(atLarge('bytes') / 1e6).toFixed(1)} MB)`,
      growth('ms') <= 15 && growth('bytes') <= 15,
    )
  }
}
