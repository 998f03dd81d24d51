import { expect, test } from 'vitest'
import { errorsOf, openShop } from './shop.ts'

const typed = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`v.${name}`, value]))

/** Creating and editing, which every database must do alike. */
export function forms(driver) {
  test('stores every kind of field exactly', async () => {
    const { client, db } = await openShop(driver())
    const values = {
      line: ' <a> ',
      prose: '\r\none\r\ntwo',
      grade: 'a%2C%20b',
      sealed: false,
      tested: 'false',
      small: ' -128 ',
      whole: '9007199254740991',
      huge: '-9223372036854775808',
      ratio: '1e-7',
      price: '12.5',
      day: '2024-02-29',
      at: '2026-06-01T12:00:01.25',
      wall: '2026-01-01T00:30',
      data: '{"a": [1.5, "9007199254740993"]}',
      blob: 'AP+AAQ==',
    }
    const done = await (await client.get('/admin/Sample/new')).submit('Save', typed(values))
    expect([errorsOf(done), done.path]).toEqual([{}, '/admin/Sample'])
    expect(await db.Sample.one()).toMatchObject({
      line: ' <a> ',
      prose: '\none\ntwo',
      grade: 'a, b',
      sealed: false,
      tested: false,
      small: -128,
      whole: 2 ** 53 - 1,
      huge: -(2n ** 63n),
      ratio: 1e-7,
      price: '12.50',
      day: '2024-02-29',
      at: new Date('2026-06-01T10:00:01.250Z'),
      wall: new Date('2025-12-31T23:30Z'),
      data: { a: [1.5, '9007199254740993'] },
      blob: Uint8Array.of(0, 255, 128, 1),
      code: 'made',
    })
  })

  test('tells no value from an empty one', async () => {
    const { client, db } = await openShop(driver())
    const form = await (await client.get('/admin/Sample/new')).submit('Save and stay')
    expect(await db.Sample.one()).toMatchObject({
      line: null,
      grade: null,
      tested: null,
      blob: null,
      data: null,
      sealed: true,
    })
    const emptied = await form.submit('Save and stay', {
      'blank.line': true,
      'blank.blob': true,
      'v.grade': '%',
    })
    expect(await db.Sample.one()).toMatchObject({
      line: '',
      prose: null,
      grade: '',
      blob: new Uint8Array(),
    })
    await emptied.submit('Save', {
      'blank.line': false,
      'file.blob': new File([Uint8Array.of(1, 2)], 'a.bin'),
    })
    expect(await db.Sample.one()).toMatchObject({
      line: null,
      grade: '',
      blob: Uint8Array.of(1, 2),
    })
  })

  test('text that is empty by default can be cleared', async () => {
    const { client, db } = await openShop(driver())
    await db.Hive.updateOne(1, { notes: 'Old' })
    await (await client.get('/admin/Hive/edit?key=1')).submit('Save', { 'v.notes': '' })
    expect((await db.Hive.get(1)).notes).toBe('')
  })

  test('leaves untouched fields as they are, to the byte and the millisecond', async () => {
    const { client, db } = await openShop(driver())
    // 00:30 and 01:30 UTC are both 02:30 in Oslo on this night.
    const at = new Date('2026-10-25T01:30:07.120Z')
    const values = {
      line: 'a\rb',
      prose: '\r\na\nb\r\n ',
      at,
      ratio: 0.1 + 0.2,
      huge: 2n ** 63n - 1n,
      data: { b: 'x\r\n' },
      price: '0.10',
      day: '0001-01-01',
    }
    const { updatedAt, ...before } = await db.Sample.insert({
      ...values,
      blob: Uint8Array.of(0, 13, 10),
      updatedAt: at,
    })
    const form = await client.get('/admin/Sample/edit?key=1')
    const same = await form.submit('Save and stay', { 'v.at': '2026-10-25T02:30:07.12' })
    expect(await db.Sample.one()).toEqual({ ...before, updatedAt })
    await same.submit('Save', { 'v.small': 3 })
    expect(await db.Sample.one()).toMatchObject({ ...before, small: 3 })
  })

  test('puts each error beside its field, and keeps what was typed', async () => {
    const { client, db } = await openShop(driver())
    const values = {
      line: 'x'.repeat(21),
      prose: 'a\0b',
      grade: 'z',
      tested: 'maybe',
      small: 128,
      whole: '9007199254740993',
      huge: '9223372036854775808',
      ratio: '1,5',
      price: '1.234',
      day: '2026-02-30',
      at: 'noon',
      data: '[9007199254740993]',
      blob: '***',
    }
    const page = await (await client.get('/admin/Sample/new')).submit('Save', typed(values))
    expect([page.status, Object.keys(errorsOf(page)), await db.Sample.count()]).toEqual([
      422,
      Object.keys(values),
      0,
    ])
    expect(errorsOf(page)).toMatchObject({
      small: 'Enter 127 or less.',
      price: 'Use at most 2 decimal places.',
    })
    for (const text of ['1,5', '2026-02-30', 'noon']) expect(page.text).toContain(`value="${text}"`)

    const blank = await (await client.get('/admin/Hive/new')).submit('Save')
    expect(errorsOf(blank)).toEqual({ name: 'This field is required.', keeper: 'Choose one.' })
    await blank.submit('Save', { 'blank.name': true, 'v.keeper': 1, 'v.plants': ['lime'] })
    expect(await db.Hive.related('plants').get(3)).toMatchObject({
      name: '',
      notes: '',
      frames: 10,
      plants: [{ name: 'lime' }],
    })
  })

  test('puts what the database refuses beside its field too', async () => {
    const { client, db } = await openShop(driver())
    const save = async (path, values) =>
      errorsOf(await (await client.get(path)).submit('Save', typed(values)))
    expect(await save('/admin/Keeper/edit?key=2', { name: 'Ada' })).toEqual({
      name: 'Another keeper already has this name.',
    })
    expect(await save('/admin/Plant/new', { name: 'lime' })).toEqual({
      name: 'Another plant already has this name.',
    })
    expect(await save('/admin/Hive/edit?key=2', { name: 'North' })).toEqual({
      name: 'Another hive already has these values.',
    })
    const gone = 'A row that was chosen no longer exists.'
    expect(await save('/admin/Hive/edit?key=2', { keeper: 9 })).toEqual({ keeper: gone })
    expect(await save('/admin/Hive/edit?key=2', { name: 'East', plants: ['moss'] })).toEqual({
      plants: gone,
    })
    expect((await db.Hive.get(2)).name).toBe('South')
  })

  test('takes any text as a key', async () => {
    const { client, db } = await openShop(driver())
    for (const name of ['a/b', '..', '.', 'new', '', ' %41+ &é#? ', 'two\r\nlines', '%']) {
      await db.Plant.insert({ name })
      const form = await client.get(`/admin/Plant/edit?${new URLSearchParams({ key: name })}`)
      const saved = await form.submit('Save and stay', {
        'v.neighbours': [encodeURIComponent(name) || '%'],
      })
      expect(await db.Plant.filter({ neighbourOf: name }).valuesFlat('name')).toEqual([name])
      await (await client.get(saved.path.replace('edit', 'delete'))).submit('Yes, delete')
      expect(await db.Plant.count()).toBe(3)
    }
    for (const query of ['', '?key=x', '?key=99', '?key=%00']) {
      expect((await client.get(`/admin/Hive/edit${query}`)).status).toBe(404)
    }
  })

  test("refuses a stale edit, and keeps both users' changes for the next save", async () => {
    const { client, db } = await openShop(driver())
    const form = await client.get('/admin/Hive/edit?key=1')
    await db.Hive.updateOne(1, { frames: 20, notes: 'Theirs' })
    const refused = await form.submit('Save', typed({ name: 'Mine', notes: 'My notes' }))
    expect([refused.status, (await db.Hive.get(1)).name]).toEqual([409, 'North'])
    expect(refused.text).toMatch(
      /Someone changed this hive.*value="Mine".*My notes.*They saved:.*Theirs/s,
    )
    await refused.submit('Save')
    expect(await db.Hive.get(1)).toMatchObject({ name: 'Mine', notes: 'My notes', frames: 20 })

    const late = await client.get('/admin/Hive/edit?key=1')
    await db.Hive.deleteOne(1)
    expect((await late.submit('Save', typed({ notes: 'Too late' }))).text).toMatch(
      /Someone deleted this hive.*Too late/s,
    )
  })

  test.each([
    ['a change of case', (db) => db.Hive.updateOne(1, { name: 'NORTH' })],
    ['JSON', (db) => db.Hive.updateOne(1, { extra: { a: 'B' } })],
    ['a millisecond', (db) => db.Hive.updateOne(1, { checkedAt: new Date(2) })],
    ['a new link', (db) => db.Hive.m2m(1, 'plants').add('lime')],
    ['a lost link', (db) => db.Hive.m2m(1, 'plants').clear()],
    ['a swapped link', (db) => db.Hive.m2m(1, 'plants').set(['lime'])],
  ])('notices %s, before the save and between its check and its write', async (_, change) => {
    const { db, client, driver: watched } = await openShop(driver())
    await db.Hive.updateOne(1, { extra: { a: 'b' }, checkedAt: new Date(1) })
    const form = await client.get('/admin/Hive/edit?key=1')
    const save = async () =>
      (await form.submit('Save', typed({ notes: 'Mine', plants: ['heather'] }))).status
    // The change comes just before the first save's write, and so before the second save's check.
    watched.beforeWrite(() => change(db))
    expect([await save(), await save()]).toEqual([409, 409])
    expect([(await db.Hive.get(1)).notes, await db.Hive.m2m(1, 'plants').has('heather')]).toEqual([
      '',
      false,
    ])
  })

  test('of parallel saves that change only links, one wins', async () => {
    const { client, db } = await openShop(driver())
    const form = await client.get('/admin/Plant/edit?key=lime')
    const names = ['clover', 'heather', 'lime']
    const pages = await Promise.all(
      names.map((name) => form.submit('Save', { 'v.neighbours': [name] })),
    )
    const winners = names.filter((_, index) => pages[index].status !== 409)
    expect([
      winners.length,
      await db.Plant.filter({ neighbourOf: 'lime' }).valuesFlat('name'),
    ]).toEqual([1, winners])
  })

  test('saves a row that other software wrote in its own spelling', async () => {
    const { client, db } = await openShop(driver())
    const json = '{ "id" : 9007199254740993 }'
    await db.sql`UPDATE hive SET extra = ${json}, checked_at = '2026-01-01 10:00:00', state = 'retired'`.execute()
    await (await client.get('/admin/Hive/edit?key=1')).submit('Save', { 'v.name': 'Renamed' })
    const stored = await db.sql`SELECT name, state, extra FROM hive WHERE id = 1`.valuesList()
    expect(stored).toEqual([['Renamed', 'retired', json]])
  })
}
