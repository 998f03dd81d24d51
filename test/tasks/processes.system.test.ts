import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { freshDatabase } from 'skep/testing'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { drivers } from '../databases/apps/drivers.ts'
import { launch, startServer } from '../support/runtimes.ts'
import { findPostgres } from '../support/servers.ts'
import { count, schema } from './apps/jobs.ts'

const entry = 'test/tasks/apps/process.ts'
const patiently = { timeout: 90_000, interval: 20 }

function scratchFile(name) {
  const folder = mkdtempSync(join(tmpdir(), 'skep-tasks-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return join(folder, name)
}

function stoppedAfterTest(child) {
  onTestFinished(() => child.stop())
  return child
}

describe.each(['node', 'deno'])('on %s', (runtime) => {
  async function start(env) {
    const url = `file:${scratchFile('app.db')}`
    const db = await freshDatabase(schema, drivers.libsql(url))
    const server = stoppedAfterTest(
      await startServer(runtime, entry, { DATABASE_URL: url, ...env }),
    )
    const enqueue = (ms) => fetch(`${server.url}/wait/${ms}`, { method: 'POST' })
    const states = () => db.SkepTask.orderBy('id').valuesList('status', 'attempts')
    return { url, server, enqueue, states }
  }

  test('a request wakes the worker, and a shutdown waits for what runs but starts no more', async () => {
    const { server, enqueue, states } = await start({ ROLE: 'both', POLL: '1h', CONCURRENCY: '1' })
    await enqueue(1000)
    await enqueue(0)
    await server.printed('Waiting')
    expect(await server.stop('SIGTERM')).toBe(0)
    expect((await states()).map(String)).toEqual(['done,1', 'waiting,0'])
  })

  test('a worker runs as its own process, and hands back what outlasts its shutdown', async () => {
    const { url, server, enqueue, states } = await start({ ROLE: 'web' })
    await enqueue(60_000)
    const env = { DATABASE_URL: url, ROLE: 'worker', APP_SHUTDOWNTIMEOUT: '50ms' }
    const worker = stoppedAfterTest(launch(runtime, entry, env))
    await worker.printed('Waiting')
    expect(await worker.stop('SIGTERM')).toBe(1)
    expect(await states()).toEqual([['waiting', 0]])
    expect(server.output()).not.toContain('Waiting')
    expect(worker.output()).not.toContain('Listening')
  })
})

const startPostgres = findPostgres()

/** Has the database itself note each write that finishes a task, or that touches a finished one. */
const audit = `
  CREATE TABLE finishes (id bigint);
  CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
    'BEGIN INSERT INTO finishes VALUES (NEW.id); RETURN NULL; END';
  CREATE TRIGGER note AFTER UPDATE ON skep_task FOR EACH ROW
    WHEN (NEW.status = 'done' OR OLD.status = 'done') EXECUTE FUNCTION note()`

test.skipIf(!startPostgres)(
  'of 10,000 tasks none is lost or finished twice, though workers are killed and frozen',
  async () => {
    const total = 10_000
    const server = await startPostgres()
    const driver = drivers.postgres(server.url)
    onTestFinished(() => driver.open().end().then(server.stop))
    const db = await freshDatabase(schema, driver)
    await driver.open().query(audit)
    await db.batch((b) => Array.from({ length: total }, (_, n) => count.enqueue(b, n)))

    const runsFile = scratchFile('runs')
    writeFileSync(runsFile, '')
    const env = {
      DATABASE_URL: server.url,
      RUNS_FILE: runsFile,
      ROLE: 'worker',
      POLL: '50ms',
      CONCURRENCY: '50',
    }
    const startWorker = (runtime) => stoppedAfterTest(launch(runtime, entry, env))
    const running = db.SkepTask.filter({ status: 'running' })

    /** Freezes a worker at a moment when it holds tasks, and gives their ids. */
    async function freezeHolding(worker, others) {
      await worker.printed('Task started')
      for (;;) {
        worker.stop('SIGSTOP')
        // What it had already sent may still commit.
        await new Promise((resolve) => setTimeout(resolve, 100))
        const held = await running.exclude({ id__in: others }).valuesFlat('id')
        if (held.length > 0) return held
        worker.stop('SIGCONT')
        await new Promise((resolve) => setTimeout(resolve, 10))
      }
    }
    // One at a time, so that each is known to be struck in the middle of tasks.
    const held = []
    const struck = []
    for (const runtime of ['node', 'deno', 'node', 'deno']) {
      const worker = startWorker(runtime)
      held.push(...(await freezeHolding(worker, held)))
      struck.push(worker)
    }
    const [killed, frozen] = [struck.slice(0, 2), struck.slice(2)]
    for (const worker of killed) await worker.stop('SIGKILL')

    // Two more compete. One of those is killed at whatever point it has reached.
    const [survivor, victim] = [startWorker('node'), startWorker('node')]
    await victim.printed('Task started')
    await victim.stop('SIGKILL')
    const unfinished = db.SkepTask.exclude({ status: 'done' })
    await vi.waitUntil(async () => !(await unfinished.filter({ id__in: held }).exists()), patiently)
    for (const worker of frozen) worker.stop('SIGCONT')
    for (const worker of frozen) await worker.printed('taken over')
    await vi.waitUntil(async () => !(await unfinished.exists()), patiently)
    for (const worker of [survivor, ...frozen]) expect(await worker.stop('SIGTERM')).toBe(0)

    const runs = readFileSync(runsFile, 'utf8').trim().split('\n')
    expect(new Set(runs).size).toBe(total)
    const finishes = db.sql`SELECT count(*)::int AS writes, count(DISTINCT id)::int AS tasks FROM finishes`
    expect(await finishes.one()).toEqual({ writes: total, tasks: total })
    expect(await db.SkepTask.filter({ id__in: held, attempts: 1 }).count()).toBe(0)
  },
)
