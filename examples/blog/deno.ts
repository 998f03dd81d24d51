import { createClient } from '@libsql/client'
import { loadConfig } from 'skep/config'
import { deno, serve } from 'skep/deno'
import { libsql } from 'skep/orm/libsql'
import { diskStorage } from 'skep/storage/disk'
import { blog } from './app.ts'
import { prepare } from './prepare.ts'

const host = deno({ root: import.meta.dirname })
const config = loadConfig(host)
const driver = libsql(createClient({ url: config.string('db::url') }))

await prepare(host, driver)
await serve(blog({ host, driver, covers: diskStorage(config.string('coverspath')) }))
