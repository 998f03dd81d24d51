// Prints what the health route answers on Deno, and the spans of that and one more request.
import { createClient } from '@libsql/client'
import * as api from '@opentelemetry/api'
import { Hono } from 'hono'
import { sqlCache } from 'skep/cache/sql'
import { health } from 'skep/health'
import { libsql } from 'skep/orm/libsql'
import { freshDatabase } from 'skep/testing'
import { openTelemetry } from 'skep/trace/opentelemetry'
import { startSdk } from './sdk.ts'
import { schema, site } from './site.ts'

const takeSpans = startSdk()
const driver = libsql(createClient({ url: ':memory:' }))
await freshDatabase(schema, driver)
const app = site(new Hono(), openTelemetry(api), driver)
app.get('/health', health({ database: driver, cache: sqlCache(driver) }, { timeout: 30 }))

const answer = await (await app.request('/health')).json()
await app.request('/members/ann', { method: 'POST' })
const spans = takeSpans().map(({ name, parent }) => [name, parent])
console.log(JSON.stringify({ answer, spans }))
process.exit(0)
