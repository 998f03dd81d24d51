import { createClient } from '@libsql/client'
import { loadConfig } from 'skep/config'
import { deno, serve } from 'skep/deno'
import { libsql } from 'skep/orm/libsql'
import makeApp from './app.ts'

const host = deno({ root: import.meta.dirname })
const client = createClient({ url: loadConfig(host).string('db::url') })

await serve(makeApp({ host, driver: libsql(client) }))
