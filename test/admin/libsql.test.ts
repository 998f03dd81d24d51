import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { expect, test } from 'vitest'
import { offered, openShop } from './shop.ts'
import { adminSuite } from './suite.ts'

const memory = () => libsql(createClient({ url: ':memory:' }))

adminSuite(memory)

test('with 100,000 rows a form stays small and finds any of them, and a delete too large to check is refused', async () => {
  const { client, db } = await openShop(memory())
  await db.Hive.insertMany(Array.from({ length: 100_000 }, (_, n) => ({ name: `Hive ${n}`, keeperId: 1 })))
  const form = await client.get('/admin/Jar/new')
  expect(form.text.length).toBeLessThan(10_000)
  const found = await form.submit('Find Hive', { 'v.name': 'June', 'find.hive': 'hive 99999' })
  expect(offered(found, 'hive')).toEqual(['Hive 99999'])
  await found.submit('Save', { 'v.hive': 100_002 })
  expect(await db.Jar.values('name', 'hive__name')).toEqual([{ name: 'June', hive__name: 'Hive 99999' }])
  const refused = await (await client.get('/admin/Hive')).submit('Go', { action: 'delete', scope: 'all' })
  expect([refused.status, refused.text.includes('more than 50,000 rows')]).toEqual([409, true])
})
