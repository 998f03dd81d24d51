import { expect, test } from 'vitest'
import { offered, openShop, post, rowNames } from './shop.ts'

const range = (length, make) => Array.from({ length }, (_, index) => make(index))

/** Lists, actions, export and pickers, which every database must give alike. */
export function lists(driver) {
  test('searches every word, across relations and ignoring case', async () => {
    const { client } = await openShop(driver())
    const list = await client.get('/admin/Hive')
    const find = async (q) => rowNames(await list.submit('Search', { q }))
    expect(rowNames(list)).toEqual(['South', 'North'])
    expect(await find('ÉMILE sou')).toEqual(['South'])
    expect(await find('12')).toEqual(['South'])
    for (const q of ['émile north', '%', '"south émile"', 'classified', '9'.repeat(30)]) {
      expect(await find(q)).toEqual([])
    }
  })

  test('filters by choices, relations, ranges and whole days in the time zone', async () => {
    const { client, db } = await openShop(driver())
    await db.Hive.updateOne(1, { checkedAt: new Date('2026-06-01T21:59:59.999Z') })
    await db.Hive.updateOne(2, { checkedAt: new Date('2026-06-01T22:00:00Z') })
    const list = await client.get('/admin/Hive')
    const narrow = async (values) => rowNames(await list.submit('Search', values))
    expect(await narrow({ 'is.state': 'calm' })).toEqual(['North'])
    expect(await narrow({ 'is.keeper': 2, 'is.plants': 'clover' })).toEqual(['South'])
    expect(await narrow({ 'is.plants': '%none' })).toEqual([])
    expect(await narrow({ 'from.frames': 10, 'to.frames': 11 })).toEqual(['North'])
    expect(await narrow({ 'to.checkedAt': '2026-06-01' })).toEqual(['North'])
    expect(await narrow({ 'from.checkedAt': '2026-06-02', 'to.checkedAt': '9999-12-31' })).toEqual([
      'South',
    ])
    const wrong = await list.submit('Search', { 'from.frames': 'many' })
    expect([wrong.status, rowNames(wrong)]).toEqual([400, []])
    expect(wrong.text).toContain('Frames: Enter a whole number.')
  })

  test('sorts by any column, and pages', async () => {
    const { client, db } = await openShop(driver())
    const names = async (query) => rowNames(await client.get(`/admin/Hive?${query}`))
    for (const sort of ['name', 'keeper', 'keeper__name', '-remarks']) {
      expect(await names(`sort=${sort}`)).toEqual(['North', 'South'])
    }
    await db.Hive.insertMany(range(60, (n) => ({ name: `Z${100 + n}`, keeperId: 1 })))
    expect(await names('sort=name&page=2')).toEqual(range(12, (n) => `Z${148 + n}`))
    expect((await client.get('/admin/Hive?sort=name&page=99')).path).toBe(
      '/admin/Hive?sort=name&page=2',
    )
    expect(await names('page=-3')).toHaveLength(50)
  })

  test('a list takes the same round trips however many rows it has', async () => {
    const shop = await openShop(driver())
    const trips = async () =>
      (await shop.driver.count(() => shop.client.get('/admin/Hive?q=t'))).roundTrips
    const few = await trips()
    await shop.db.Keeper.insertMany(range(150, (n) => ({ name: `K${n}`, classifiedPin: '' })))
    await shop.db.Hive.insertMany(range(150, (n) => ({ name: `T${n}`, keeperId: n + 1 })))
    expect([few, await trips()]).toEqual(shop.driver.batch ? [1, 1] : [4, 4])
    expect(
      rowNames(
        await (await shop.client.get('/admin/Hive')).submit('Search', { 'has.keeper': 'émi' }),
      ),
    ).toEqual(['T1', 'South'])
  })

  test('runs an action on the ticked rows, or on all that match', async () => {
    const { client, db } = await openShop(driver())
    await db.Hive.allRows().update({ state: 'swarming' })
    const list = await client.get('/admin/Hive?q=south')
    expect((await list.submit('Go', { action: 'calmDown' })).text).toContain('no rows were chosen')
    const done = await list.submit('Go', { action: 'calmDown', scope: 'all' })
    expect([done.path, await db.Hive.valuesFlat('state')]).toEqual([
      '/admin/Hive?q=south',
      ['swarming', 'calm'],
    ])
    expect(done.text).toContain('Calm down: done for 1 hive.')
    expect((await client.get('/admin/Hive')).text).not.toContain('Calm down: done')
    expect((await list.submit('Go', { action: 'tally', row: [1, 2, 'x'] })).text).toContain(
      '&lt;b&gt;2&lt;/b&gt; counted',
    )
    const all = { action: 'calmDown', scope: 'all' }
    for (const list of ['is.state=odd', 'is.notes=x']) {
      expect(
        (await post(client, `/admin/Hive/action?list=${encodeURIComponent(list)}`, all)).status,
      ).toBe(400)
    }
    await post(client, '/admin/Hive/action', all)
    expect(await db.Hive.valuesFlat('state')).toEqual(['calm', 'calm'])
  })

  test('exports what the list matches, with no formulas', async () => {
    const { client, db } = await openShop(driver())
    await db.Hive.updateOne(1, {
      name: '=1+1',
      notes: 'a "b",\r\nç',
      extra: { a: [1] },
      checkedAt: new Date(1),
    })
    const { bytes } = await client.get('/admin/Hive/export?is.state=calm&sort=-remarks')
    expect(new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes)).toBe(
      '\ufeff"id","name","notes","state","frames","checkedAt","extra","keeperId","keeper","keeper__name","remarks"\r\n' +
        `1,"'=1+1","a ""b"",\r\nç","calm",10,"1970-01-01T00:00:00.001Z","{""a"":[1]}",1,"Ada","Ada",1\r\n`,
    )
    const starts = ['+1', '-2+3', '@SUM(A1)', '\t=1', '\r=1', '  =1', '\u200b=1', '＝1']
    await db.Sample.insertMany(starts.map((line) => ({ line, whole: -5 })))
    const { text } = await client.get('/admin/Sample/export')
    for (const line of starts) {
      expect(text).toContain(`,"'${line.replace(/^[\t\r]/, "$&'")}",,,"true",,,-5,`)
    }
  })

  test('an export reads rows only as fast as they are taken', async () => {
    const shop = await openShop(driver())
    await shop.db.Hive.insertMany(range(1600, (n) => ({ name: `H${n}`, keeperId: 1 })))
    let response
    let text
    const before = await shop.driver.count(async () => {
      response = await shop.app.request('/admin/Hive/export?sort=remarks')
      await new Promise((resolve) => setTimeout(resolve, 20))
    })
    const after = await shop.driver.count(async () => {
      text = await response.text()
    })
    expect([before.queries.length, after.queries.length]).toEqual([2, 3])
    expect(new Set(text.trim().split('\r\n')).size).toBe(1603)
  })

  test.each(['name', '-remarks', 'notes'])(
    'an export sorted by %s has long rows whole and in their places',
    async (sort) => {
      const { client, db } = await openShop(driver(), {
        models: { Hive: { columns: ['name', 'notes', 'remarks'] } },
      })
      const lengths = [5, 9000, 70_000, 3, 600_000, 9001, 7]
      await db.Hive.allRows().update({ notes: 'z' })
      const short = await client.get(`/admin/Hive/export?sort=${sort}`)
      for (const [index, length] of lengths.entries()) {
        await db.Hive.insert({
          name: `A${index}`,
          notes: `a${index}`.padEnd(length, 'x'),
          keeperId: 1,
        })
      }
      const lines = (await client.get(`/admin/Hive/export?sort=${sort}`)).text.trim().split('\r\n')
      const added = lines.filter((line) => line.includes(',"A') && line.includes(',"a'))
      const found = added.map((line) => line.split(',')[2].length - 2)
      expect(sort === '-remarks' ? found.toSorted() : found).toEqual(
        sort === '-remarks' ? lengths.toSorted() : lengths,
      )
      expect(lines.filter((line) => !added.includes(line))).toEqual(short.text.trim().split('\r\n'))
    },
  )

  test('a picker searches by posting the form, which keeps what was typed and saves nothing', async () => {
    const { client, db } = await openShop(driver())
    await db.Plant.insertMany([...range(300, (n) => ({ name: `a rose ${n}` })), { name: 'rose' }])
    const form = await client.get('/admin/Hive/edit?key=1')
    expect(offered(form, 'plants')).toHaveLength(21)
    const found = await form.submit('Find Plants', { 'v.name': 'Typed', 'find.plants': 'ROSE' })
    expect(offered(found, 'plants').slice(0, 3)).toEqual(['[clover]', 'rose', 'a rose 0'])
    // The first button has no text. It is the one that Enter presses.
    const again = await found.submit('', { 'v.plants': ['clover', 'rose'], 'find.plants': 'heath' })
    expect([offered(again, 'plants'), (await db.Hive.get(1)).name]).toEqual([
      ['[clover]', '[rose]', 'heather'],
      'North',
    ])
    await again.submit('', { 'v.plants': ['rose', 'heather'] })
    expect(await db.Hive.related('plants').get(1)).toMatchObject({
      name: 'Typed',
      plants: [{ name: 'heather' }, { name: 'rose' }],
    })
  })
}
