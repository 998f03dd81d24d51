import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createClient } from '@libsql/client'
import autocannon from 'autocannon'
import { alternate, decoded, report, type Target } from '../measure.ts'
import { tables } from '../page/data.ts'
import { pageBundles, startWorker } from '../page/workers.ts'

type Servers = [name: string, server: { url: string; stop(): unknown }][]

const paths = Array.from({ length: 500 }, (_, n) => `/?views=${n}&page=${(n % 7) + 1}`)

async function load(title: string, servers: Servers, target?: Target): Promise<void> {
  const pages: string[] = []
  const measures: Record<string, () => Promise<number>> = {}
  for (const [name, { url }] of servers) {
    const cookie = (await fetch(`${url}/login`)).headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; ')
    pages.push(decoded(await (await fetch(url + paths[9], { headers: { cookie } })).text()))
    assert.equal(pages.at(-1), pages[0], `${name} disagrees`)
    measures[name] = async () => {
      const result = await autocannon({
        url,
        connections: 16,
        duration: 1,
        requests: paths.map((path) => ({ path, headers: { cookie } })),
      })
      assert.equal(result.errors + result.non2xx, 0, `${name} failed under load`)
      return result.requests.total / result.duration
    }
  }
  assert.match(pages[0] ?? '', /Hello Ada(?:.*?<li>){20}/)
  await alternate(3, measures)
  report(`${title}, requests a second`, await alternate(11, measures), target)
  await Promise.all(servers.map(([, server]) => server.stop()))
}

function onNode(...args: string[]): Promise<Servers> {
  return Promise.all(
    ['skep', 'peer stack', 'peers, prepared', 'by hand'].map(async (name) => {
      const child = fork(join(import.meta.dirname, '../page/node-server.ts'), [name, ...args], {
        stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      })
      const stop = () => {
        process.off('exit', stop)
        child.kill('SIGKILL')
      }
      process.on('exit', stop)
      const [url] = await once(child, 'message')
      return [name, { url, stop }]
    }),
  )
}

async function onWorkerd(database: 'canned' | 'd1'): Promise<Servers> {
  const servers: Servers = []
  for (const [name, script] of await pageBundles(database)) {
    const server = await startWorker(script)
    const db = await server.miniflare.getD1Database('DB')
    await db.batch(tables.map((sql) => db.prepare(sql)))
    servers.push([name, server])
  }
  return servers
}

await load('The page on workerd', await onWorkerd('canned'), { peers: ['peer stack'], atLeast: 2 })
await load('The page on Node', await onNode(), { peers: ['peer stack'], atLeast: 2.5 })
await load('The page on workerd with local D1', await onWorkerd('d1'))

const folder = mkdtempSync(join(tmpdir(), 'skep-bench-'))
for (const journal of ['delete', 'wal']) {
  const url = `file:${folder}/${journal}.db`
  await createClient({ url }).executeMultiple(
    [`PRAGMA journal_mode = ${journal}`, ...tables].join(';'),
  )
  await load(`The page on Node with a libSQL file, journal mode ${journal}`, await onNode(url))
}
rmSync(folder, { recursive: true })
