// Serves one contender's page on Node, with canned rows or a libSQL file, and tells its parent the
// port.
import { serve as servePlain } from '@hono/node-server'
import { createClient } from '@libsql/client'
import { cannedD1 } from './data.ts'

const [contender, url] = process.argv.slice(2)
const canned = cannedD1(20)
const client = url ? createClient({ url }) : undefined

if (contender === 'skep') {
  const [{ page }, { node, serve }] = await Promise.all([import('./skep.ts'), import('skep/node')])
  const driver = client
    ? (await import('skep/orm/libsql')).libsql(client)
    : (await import('skep/orm/d1')).d1(canned)
  process.send?.(
    (await serve(page(node({ root: import.meta.dirname, env: {} }), driver), { port: 0 })).url,
  )
} else {
  const app = contender === 'by hand' ? await byHand() : await peers()
  servePlain({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) =>
    process.send?.(`http://127.0.0.1:${port}`),
  )
}

async function peers() {
  const { page } = await import('./peers.ts')
  return page(
    client
      ? (await import('drizzle-orm/libsql')).drizzle(client)
      : (await import('drizzle-orm/d1')).drizzle(canned),
    { prepare: contender === 'peers, prepared' },
  )
}

async function byHand() {
  const { page } = await import('./by-hand.ts')
  return page(async (sql, args) =>
    client
      ? (await client.execute({ sql, args })).rows
      : canned
          .prepare()
          .bind(...args)
          .raw(),
  )
}
