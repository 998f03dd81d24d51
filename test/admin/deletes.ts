import { expect, test } from 'vitest'
import { openShop } from './shop.ts'

const groups = (page) =>
  Array.from(page.text.matchAll(/<h[23]>(.*?)<\/h[23]>/g), ([, title]) => title)

/** Deleting, which every database must do alike. */
export function deletes(driver) {
  test('shows what else would go or change, counting each row once, and then does that', async () => {
    const { client, db } = await openShop(driver())
    await db.Remark.insert({ text: 'Same hive', hiveId: 1, parentId: 1 })
    await db.Remark.insert({ text: 'Other hive', hiveId: 2, parentId: 2 })
    await db.Remark.insert({ text: 'Unrelated', hiveId: 2 })
    await db.Jar.insert({ name: 'June', hiveId: 1 })
    const preview = await client.get('/admin/Hive/delete?key=1')
    expect(groups(preview)).toEqual([
      'Deleted for good',
      '1 hive',
      '3 remarks',
      'Kept, but no longer linked',
      '1 jar',
      '1 plant',
    ])
    expect((await preview.submit('Yes, delete')).text).toContain('Deleted “North”.')
    expect([await db.Remark.valuesFlat('text'), await db.Jar.valuesFlat('hiveId')]).toEqual([
      ['Unrelated'],
      [null],
    ])
  })

  test('ends at rows that point at each other', async () => {
    const { client, db } = await openShop(driver())
    await db.Remark.insert({ text: 'Reply', hiveId: 1, parentId: 1 })
    await db.Remark.updateOne(1, { parentId: 2 })
    expect(groups(await client.get('/admin/Remark/delete?key=1'))).toEqual([
      'Deleted for good',
      '1 remark',
      '1 remark',
    ])
  })

  test('shows what blocks it', async () => {
    const { client, db, denied } = await openShop(driver())
    const blocked = await client.get('/admin/Keeper/delete?key=1')
    expect(groups(blocked)).toEqual(['In the way', '1 hive'])
    expect([blocked.text.includes('>North<'), blocked.text.includes('Yes, delete')]).toEqual([
      true,
      false,
    ])
    await db.Jar.insert({ name: 'June', hiveId: 2, invoices: [{ name: 'First' }] })
    expect((await client.get('/admin/Jar/delete?key=1')).text).toContain(
      'this site does not manage them',
    )
    denied.add('Jar edit')
    expect((await client.get('/admin/Hive/delete?key=2')).text).toContain('you may not edit them')
  })

  test('does not cascade into rows that the user may not delete, nor name those that they may not view', async () => {
    const { client, db, denied } = await openShop(driver())
    const preview = await client.get('/admin/Hive/delete?key=1')
    denied.add('Remark delete')
    const refused = await preview.submit('Yes, delete')
    expect([refused.status, groups(refused), await db.Hive.count()]).toEqual([
      409,
      ['In the way', '1 remark'],
      2,
    ])
    denied.add('Remark view')
    const blind = await client.get('/admin/Hive/delete?key=1')
    expect([groups(blind), blind.text.includes('Busy')]).toEqual([
      ['In the way', 'Some remarks'],
      false,
    ])
  })

  test.each([false, true])(
    'asks again when more would go than was shown (just before the write: %s)',
    async (late) => {
      const shop = await openShop(driver())
      const preview = await shop.client.get('/admin/Hive/delete?key=2')
      const add = () => shop.db.Remark.insert({ text: 'New', hiveId: 2 })
      if (late) {
        shop.driver.beforeWrite(add)
      } else {
        await add()
      }
      const again = await preview.submit('Yes, delete')
      expect([
        again.status,
        groups(again).includes('1 remark'),
        await shop.db.Hive.count(),
      ]).toEqual([409, true, 2])
      await again.submit('Yes, delete')
      expect(await shop.db.Hive.count()).toBe(1)
    },
  )

  test('deletes the ticked rows, or all that match', async () => {
    const { client, db } = await openShop(driver())
    await db.Hive.insertMany(
      Array.from({ length: 300 }, (_, n) => ({ name: `Spare ${n}`, keeperId: 1 })),
    )
    const list = await client.get('/admin/Hive?q=spare')
    await (await list.submit('Go', { action: 'delete', row: [3, 4] })).submit('Yes, delete')
    const preview = await list.submit('Go', { action: 'delete', scope: 'all' })
    expect([groups(preview), await db.Hive.count()]).toEqual([
      ['Deleted for good', '298 hives'],
      300,
    ])
    expect((await preview.submit('Yes, delete')).text).toContain('Deleted 298 hives.')
    expect(await db.Hive.valuesFlat('name')).toEqual(['North', 'South'])
  })
}
