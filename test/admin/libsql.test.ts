import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { admin } from 'skep/admin'
import { binding } from 'skep/bind'
import { database } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { diskStorage } from 'skep/storage/disk'
import { testClient } from 'skep/testing'
import { expect, onTestFinished, test, vi } from 'vitest'
import { models, offered, openShop, schema } from './shop.ts'
import { adminSuite } from './suite.ts'

const memory = () => libsql(createClient({ url: ':memory:' }))

adminSuite(memory)

test('with 100,000 rows a form stays small and finds any of them, and a delete too large to check is refused', async () => {
  const { client, db } = await openShop(memory())
  await db.Hive.insertMany(
    Array.from({ length: 100_000 }, (_, n) => ({ name: `Hive ${n}`, keeperId: 1 })),
  )
  const form = await client.get('/admin/Jar/new')
  expect(form.text.length).toBeLessThan(10_000)
  const found = await form.submit('Find Hive', { 'v.name': 'June', 'find.hive': 'hive 99999' })
  expect(offered(found, 'hive')).toEqual(['Hive 99999'])
  await found.submit('Save', { 'v.hive': 100_002 })
  expect(await db.Jar.values('name', 'hive__name')).toEqual([
    { name: 'June', hive__name: 'Hive 99999' },
  ])
  const refused = await (await client.get('/admin/Hive')).submit('Go', {
    action: 'delete',
    scope: 'all',
  })
  expect([refused.status, refused.text.includes('more than 50,000 rows')]).toEqual([409, true])
})

test('a file past maxmemory is refused, though it fits in temporary storage', async () => {
  const { db, driver } = await openShop(memory())
  const folder = mkdtempSync(join(tmpdir(), 'skep-admin-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const app = new Hono().use(
    database(schema, driver),
    binding({ maxMemory: 2000, temporary: diskStorage(folder) }),
  )
  admin(app, schema, { authorize: () => true, models })
  const form = await testClient(app).get('/admin/Sample/new')
  const { status } = await form.submit('Save', {
    'file.blob': new File([new Uint8Array(2001)], 'a.bin'),
  })
  expect([status, await db.Sample.count(), readdirSync(folder)]).toEqual([413, 0, []])
})

test('an export has no formula for a spreadsheet that splits it at semicolons, tabs or line breaks', async () => {
  const { client, db } = await openShop(memory())
  await db.Hive.updateOne(1, { notes: 'a;=1+1;-2+SUM(A1)\t@b|c\n =d\n- milk; -5' })
  expect((await client.get('/admin/Hive/export')).text).toContain(
    `"a;'=1+1;'-2+SUM(A1)\t'@b|c\n' =d\n- milk; -5"`,
  )
})

test("an action's response is sent as it is, even where the server has replaced the global class", async () => {
  const fetched = new Response('Report')
  const { client } = await openShop(memory(), {
    models: { Hive: { actions: { report: () => fetched } } },
  })
  const list = await client.get('/admin/Hive')
  const Native = Response
  vi.stubGlobal('Response', class extends Native {})
  onTestFinished(() => vi.unstubAllGlobals())
  expect((await list.submit('Go', { action: 'report', scope: 'all' })).text).toBe('Report')
})
