import { add, count, defineSchema, f, fieldOf, not, or, ref, sql, subquery, when } from 'skep/orm'
import { describe, expect, test } from 'vitest'
import { failure, fresh, ids, range } from './world.ts'

const codeOf = async (promise) => (await failure(promise)).code

export function scopes(desk, interactive) {
  describe("the schema's own", () => {
    test('refuses a model that requires a scope, wherever it is reached', async () => {
      const { db } = desk
      const uses = [
        () => db.Ticket.count(),
        () => db.Ticket.insert({ orgId: 1 }),
        () => db.Note.filter({ ticket__number: 1 }).all(),
        () => db.Org.related('tickets').all(),
        () => db.Org.annotate({ n: count('tickets') }).all(),
        () => db.Tag.m2m(1, 'tickets').count(),
        () => db.Note.insert({ text: '', ticketId: 1 }),
        () => db.scoped({ Tag: { org: 1 } }).Ticket.count(),
      ]
      for (const use of uses) expect(await codeOf(use())).toBe('SCOPE_MISSING')
      expect(await db.Note.count()).toBe(3)
    })

    test('unscoped lifts them, and keeps what scoped added', async () => {
      const { db, mine } = desk
      expect(await ids(mine.Ticket)).toEqual([1])
      expect(await ids(mine.unscoped('Ticket').Ticket)).toEqual([1, 2])
      expect(await ids(mine.unscoped('Tag').Ticket)).toEqual([1])
      expect(await ids(db.unscoped('Ticket').Ticket)).toEqual([1, 2, 3])
      expect(await ids(db.scoped({ Ticket: {} }).Ticket)).toEqual([1, 3])
    })

    test('a soft delete says leaveScope, and gives the row with scoped relations', async () => {
      const { mine } = desk
      const deletedAt = new Date(5000)
      expect(await failure(mine.Ticket.updateOne(1, { deletedAt }))).toMatchObject({
        code: 'SCOPE_VIOLATION',
        status: 403,
        fields: ['deletedAt'],
      })
      const leaving = mine.Ticket.leaveScope('deletedAt').related('children')
      expect(await codeOf(leaving.updateOne(3, { deletedAt }))).toBe('NO_ROW')
      expect(await codeOf(leaving.updateOne(1, { deletedAt, orgId: 2 }))).toBe('SCOPE_VIOLATION')
      expect(await leaving.updateOne(1, { deletedAt })).toMatchObject({ deletedAt, children: [] })
      expect(await mine.Ticket.count()).toBe(0)
    })
  })

  describe('reads', () => {
    test('a row that is pointed at but outside is missing', async () => {
      const { mine } = desk
      expect((await mine.Note.related('ticket').get(2)).ticket).toBe(null)
      expect(await mine.Note.valuesList('ticketId', 'ticket__id')).toEqual([
        [1, 1],
        [2, null],
      ])
      expect(await ids(mine.Note.filter({ ticket: 2 }))).toEqual([])
      expect(await ids(mine.Note.filter({ ticket: null }))).toEqual([2])
      expect(await ids(mine.scoped({ Note: { ticket__deletedAt: null } }).Note)).toEqual([1])
    })

    test('a query set inside a query keeps both scopes', async () => {
      const { all, mine } = desk
      expect(await ids(all.Org.filter({ id__in: mine.Tag.select('orgId') }))).toEqual([1])
      expect(await mine.Org.annotate({ n: subquery(all.Tag, count()) }).valuesFlat('n')).toEqual([
        1,
      ])
      const member = all.scoped({
        Tag: { org__in: all.Member.filter({ user: 20 }).select('orgId') },
      })
      expect(await ids(member.Tag)).toEqual([2])
    })

    test('rows from outside get nothing from load', async () => {
      const loaded = await desk.db
        .scoped({ Ticket: { org: 1 } })
        .Ticket.related('notes', 'org')
        .load([
          { id: 1, orgId: 1 },
          { id: 3, orgId: 1 },
        ])
      expect(loaded.map(({ notes, org }) => [notes.length, org?.id])).toEqual([
        [1, 1],
        [0, undefined],
      ])
    })

    test.runIf(interactive)('a transaction keeps the scope', async () => {
      expect(
        await desk.mine.transaction((tx) => tx.transaction((inner) => ids(inner.Tag))),
      ).toEqual([1])
    })

    test('refuses a scope that could not be kept', async () => {
      const { all } = desk
      expect(() => all.scoped({ Tga: {} })).toThrow('Did you mean "Tag"?')
      expect(() => all.scoped(Promise.resolve({ Tag: { id: 1 } }))).toThrow('plain object')
      expect(() => all.Org.related('tags', () => desk.mine.Tag)).toThrow('that it was given')
      expect(() => all.scoped({ Tag: undefined })).toThrow('is undefined')
      expect(await codeOf(all.scoped({ Tag: { org: undefined } }).Tag.all())).toBe(
        'VALUE_UNDEFINED',
      )
      expect(
        await codeOf(all.scoped({ Tag: { org: undefined } }).Tag.insert({ name: 'a', orgId: 1 })),
      ).toBe('VALUE_UNDEFINED')
      for (const Tag of [sql`1 = 1`, not({ id: ref('orgId') })]) {
        await expect(all.scoped({ Tag }).Org.related('tags').all()).rejects.toThrow('plain values')
      }
    })
  })

  describe('writes', () => {
    test("take the scope's values, in children, upserts and getOrCreate too", async () => {
      const { mine } = desk
      const ticket = await mine.Ticket.insert({
        children: [{ subject: 'child' }],
        notes: [{ text: 'a' }],
      })
      expect(await mine.Ticket.filter({ parent: ticket }).valuesFlat('orgId')).toEqual([1])
      expect(await mine.Tag.upsert({ name: 'bug' }, { conflict: ['org', 'name'] })).toMatchObject({
        id: 1,
      })
      expect(await mine.Tag.getOrCreate({ name: 'bug' })).toMatchObject({
        row: { id: 1 },
        created: false,
      })
      expect(await mine.Tag.getOrCreate({ name: 'new' })).toMatchObject({
        row: { orgId: 1 },
        created: true,
      })
    })

    test('check a scope that only the database can, whatever kind of key the rows have', async () => {
      const urgent = desk.all.scoped({
        Ticket: { priority__gte: 5 },
        Member: { role__in: ['agent'] },
      })
      const tickets = (priorities, make = () => ({})) =>
        priorities.map((priority, at) => ({ orgId: 1, priority, ...make(at) }))
      const keyed = (at) => ({ id: 1_000_000 + at })
      const members = (role) =>
        range(250, (user) => ({ orgId: 2, user: 100 + user, role: user === 249 ? role : 'agent' }))
      const writes = (priority, role) => [
        () => urgent.Ticket.insert(tickets([priority])[0]),
        () => urgent.Ticket.insertMany(tickets([9, priority, 9])),
        () => urgent.Ticket.upsertMany(tickets([9, priority])),
        () => urgent.Ticket.insertMany(tickets([9, priority], keyed)),
        () => urgent.Ticket.insert({ orgId: 1, priority: 9, children: tickets([9, priority]) }),
        () => urgent.Member.insertMany(members(role)),
        () => urgent.Org.insert({ name: 'Three', members: [{ user: 1, role }] }),
      ]
      for (const write of writes(1, 'boss')) expect(await codeOf(write())).toBe('SCOPE_VIOLATION')
      expect([await desk.all.Ticket.count(), await desk.all.Member.count()]).toEqual([3, 2])
      for (const write of writes(5, 'agent')) await write()
      expect([await urgent.Ticket.count(), await urgent.Member.count()]).toEqual([11, 253])
    })

    test('a new row can be inside by its own children', async () => {
      const own = desk.all.scoped({ Org: { members__user: 30 } })
      expect(await codeOf(own.Org.insert({ name: 'Three' }))).toBe('SCOPE_VIOLATION')
      await own.Org.insert({ name: 'Three', members: [{ user: 30 }] })
      expect(await own.Org.valuesFlat('name')).toEqual(['Three'])
    })

    test('an update is checked as each row will be', async () => {
      const { all } = desk
      const low = all.scoped({ Ticket: or({ priority__lt: 3 }, { org__name: 'Two' }) }).Ticket
      expect(await low.allRows().update({ priority: add(1) })).toBe(3)
      for (const priority of [3, add(1), add(ref('priority'), ref('id'))]) {
        expect(await codeOf(low.allRows().update({ priority }))).toBe('SCOPE_VIOLATION')
      }
      await low.updateOne(3, { priority: 9 })
      expect(await codeOf(low.updateOne(3, { orgId: 1 }))).toBe('SCOPE_VIOLATION')
      await low.updateOne(1, { orgId: 2, priority: 9 })
      expect(await all.Ticket.valuesFlat('priority')).toEqual([9, 2, 9])
      const moved = when({ id: 1 }, 1, 2)
      expect(
        await codeOf(
          all
            .scoped({ Tag: { org: 2 } })
            .Tag.allRows()
            .update({ orgId: add(ref('orgId'), -1) }),
        ),
      ).toBe('SCOPE_VIOLATION')
      expect(await desk.mine.Tag.allRows().update({ orgId: moved })).toBe(1)
    })

    test('an upsert never takes over a row outside, and cannot move one out', async () => {
      const { all, mine } = desk
      const takeovers = [
        () => mine.Tag.upsert({ id: 2, name: 'mine' }),
        () => mine.Tag.upsert({ id: 2, name: 'mine' }, { update: [] }),
        () =>
          mine.Note.upsertMany([
            { id: 9, text: '', ticketId: 1 },
            { id: 3, text: 'mine', ticketId: 1 },
          ]),
        () => mine.Ticket.upsert({ id: 2, subject: 'back' }),
      ]
      for (const upsert of takeovers) expect(await codeOf(upsert())).toBe('UNIQUE_VIOLATION')
      const notes = all.scoped({ Note: { ticket__org: 1 } }).Note
      const note = { id: 1, text: 'moved', ticketId: 1 }
      expect(await codeOf(notes.upsert({ ...note, ticketId: 3 }))).toBe('SCOPE_VIOLATION')
      expect(await codeOf(notes.upsert(note, { update: { ticketId: 3 } }))).toBe('SCOPE_VIOLATION')
      expect(await codeOf(mine.Note.upsert(note, { update: { ticketId: 2 } }))).toBe(
        'FOREIGN_KEY_VIOLATION',
      )
      expect(await all.Note.valuesFlat('text')).toEqual(['note 1', 'note 2', 'note 3'])
      expect(await notes.upsert(note)).toEqual(note)
    })

    test('of two tenants that upsert one key at once, the first keeps it', async () => {
      const upsert = (orgId, id) =>
        desk.all.scoped({ Tag: { orgId } }).Tag.upsert({ id, name: `${orgId} ${id}` })
      const results = await Promise.allSettled(
        range(20, (at) => upsert((at % 2) + 1, 50 + (at >> 1))),
      )
      const won = results.flatMap(({ value }) => value ?? [])
      expect(await desk.all.Tag.filter({ id__gte: 50 }).all()).toEqual(won)
      expect(won).toHaveLength(10)
    })

    test('a key of a row outside fails exactly as that of a missing row does', async () => {
      const { all, mine } = desk
      const writes = [
        (key) => mine.Note.insert({ text: '', ticketId: key }),
        (key) => mine.Note.updateOne(1, { ticketId: key }),
        (key) =>
          mine.Ticket.insertMany([{ id: 7 }, { id: 8, parentId: 7 }, { id: 9, parentId: key }]),
        (key) => mine.Ticket.insert({ tags: [1, key] }),
        (key) => mine.Tag.m2m(1, 'tickets').set([key]),
        (key) => mine.Note.insert({ text: '', ticketId: add(key, 0) }),
      ]
      for (const write of writes) {
        const [outside, missing] = [await failure(write(2)), await failure(write(99))]
        expect(outside.code).toBe('FOREIGN_KEY_VIOLATION')
        expect([outside.message, outside.fields]).toEqual([missing.message, missing.fields])
      }
      expect(await all.Ticket.count()).toBe(3)
      for (const write of writes) await write(1)
    })

    test('new text is checked as its column compares it', async () => {
      const { Org } = desk.all.scoped({ Org: { name__in: ['One', 'Oné'] } })
      for (const name of ['ONE', 'One ']) {
        expect(await codeOf(Org.allRows().update({ name }))).toBe('SCOPE_VIOLATION')
      }
      expect(await Org.allRows().update({ name: 'Oné' })).toBe(1)
    })

    test('a foreign key to a row outside can stay as it is', async () => {
      const note = await desk.mine.Note.get(2)
      expect(await desk.mine.Note.updateOne(2, { ...note, text: 'new' })).toMatchObject({
        text: 'new',
      })
    })

    test('refuses a change that the scope would read on other rows', async () => {
      const { all } = desk
      const forms = [
        { id__in: all.Ticket.filter({ org: 1 }) },
        { parent__org: 1 },
        { org__tickets__org: 1 },
      ]
      for (const Ticket of forms) {
        const tickets = all.scoped({ Ticket }).Ticket.allRows()
        await expect(tickets.update({ orgId: 2 })).rejects.toThrow('reads "orgId" on other rows')
        expect(await tickets.update({ subject: 'new' })).toBeGreaterThan(0)
      }
    })

    test('an upsert cannot point outside by a key that it does not store', async () => {
      const Page = {
        id: f.id(),
        org: f.int(),
        slug: f.string(9).unique(),
        parent: f.foreignKey('Page', { reverse: 'pages' }).nullable(),
      }
      const db = await fresh(desk.db.driver, defineSchema({ Page }))
      await db.Page.insertMany([
        { org: 1, slug: 'a' },
        { org: 2, slug: 'b' },
      ])
      const upsert = db
        .scoped({ Page: { org: 1 } })
        .Page.upsert({ id: 2, slug: 'a', parentId: 2 }, { conflict: ['slug'] })
      expect(await codeOf(upsert)).toBe('FOREIGN_KEY_VIOLATION')
    })

    test("links from another db's query set lead only inside", async () => {
      await desk.mine.Tag.m2m(1, 'tickets').add(desk.all.Ticket)
      expect(await ids(desk.all.Ticket.filter({ tags: 1 }))).toEqual([1])
    })

    test("a transaction's checks see rows that are newer than its snapshot", async ({ skip }) => {
      const { all, mine } = desk
      skip(!interactive || !all.driver.dialect.locksRows)
      await mine.transaction(async (tx) => {
        await tx.Note.count()
        const ticket = await all.Ticket.insert({ orgId: 1 })
        await tx.Note.insert({ text: '', ticketId: ticket.id })
        await tx.Note.filter({ id: 1 }).update({ ticketId: ticket.id })
      })
      expect(await mine.Note.exclude({ ticketId__in: [1, 2] }).count()).toBe(2)
    })

    test('none of many writes at once is refused', async () => {
      const { mine } = desk
      const write = async (at) => {
        const ticket = await mine.Ticket.insert({ notes: [{ text: '' }], tags: [1] })
        await mine.Note.insertMany([
          { text: '', ticketId: 1 },
          { text: '', ticketId: ticket.id },
        ])
        await mine.Note.updateOne(1, { ticketId: ticket.id })
        await mine.Ticket.updateOne(1, { number: add(at) })
      }
      await Promise.all(range(12, write))
      expect([await mine.Note.count(), (await mine.Ticket.get(1)).number]).toEqual([38, 66])
    })

    test('a key from an earlier plan is checked too, unless it is null', async () => {
      const copy = (name) =>
        desk.mine.batch((b) => {
          const row = name === 'parentId' ? b.Ticket.forUpdate().get(1) : b.Note.forUpdate().get(2)
          return [row, b.Ticket.insert({ parentId: fieldOf(row, name) })]
        })
      expect((await copy('parentId'))[1].parentId).toBe(null)
      expect(await codeOf(copy('ticketId'))).toBe('FOREIGN_KEY_VIOLATION')
    })

    test('a delete needs a condition, and its cascade reaches rows outside at any depth', async ({
      skip,
    }) => {
      skip(!desk.cascades)
      const { all, mine } = desk
      expect(await codeOf(mine.Ticket.delete())).toBe('CONDITION_MISSING')
      const chain = range(20, (at) => ({
        id: at + 10,
        orgId: 1,
        parentId: at ? at + 9 : 2,
        deletedAt: new Date(0),
      }))
      await all.Ticket.insertMany(chain)
      expect(await mine.Ticket.allRows().delete()).toBe(1)
      expect(await ids(all.Ticket)).toEqual([3])
    })
  })
}
