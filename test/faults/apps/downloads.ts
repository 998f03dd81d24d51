// Sends large files and slow pages, and tells how many files and sockets the process has open.
import { readdirSync } from 'node:fs'
import { createClient } from '@libsql/client'
import { createApp } from 'skep'
import { bind, sendFile, t } from 'skep/bind'
import { database, defineSchema } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { diskStorage } from 'skep/storage/disk'

const runtime = await ('Deno' in globalThis ? import('skep/deno') : import('skep/node'))
const root = process.env.FOLDER
const state = { clients: 0 }

function openClient() {
  state.clients++
  return Object.assign(createClient({ url: ':memory:' }), { close: () => state.clients-- })
}

const app = createApp(
  (runtime.node ?? runtime.deno)({ root, temporary: diskStorage(`${root}/temporary`) }),
)
  .use(database(defineSchema({}), libsql(openClient)))
  .use(async (c, next) => {
    if (c.req.path !== '/open') await c.var.db.sql`SELECT 1`.all()
    await next()
  })
  .get('/open', (c) =>
    c.json({
      ...state,
      descriptors: readdirSync('/dev/fd').length,
      temporary: readdirSync(`${root}/temporary`),
    }),
  )
  .get('/stored', (c) => sendFile(c, diskStorage(`${root}/public`), 'large.bin'))
  .post('/upload', async (c) => c.json((await bind(c, t.object({ file: t.file() }))).file.size))

await runtime.serve(app)
