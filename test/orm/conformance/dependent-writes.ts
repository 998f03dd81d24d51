import { add, defineSchema, f, fieldOf, max, subquery, uuidv7 } from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, fresh, ids, range } from './world.ts'

function openTicket(db, subject, names) {
  return db.batch((b) => {
    const org = b.Org.updateOne(1, { lastNumber: add(1) })
    const tags = b.Tag.upsertMany(
      names.map((name) => ({ name })),
      { conflict: ['org', 'name'] },
    )
    const ticket = b.Ticket.insert({
      number: fieldOf(org, 'lastNumber'),
      subject,
      notes: [{ text: subject }],
      tags: b.Tag.filter({ name__in: names }),
    })
    return [org, tags, ticket]
  })
}

export function dependentWrites(desk, interactive) {
  test('numbers 50 parallel tickets with no gap or duplicate, though some fail', async () => {
    const { mine, all } = desk
    const failing = (db) =>
      db.batch((b) => {
        const org = b.Org.updateOne(1, { lastNumber: add(1) })
        return [org, b.Ticket.insert({ number: fieldOf(org, 'lastNumber'), tags: [2] })]
      })
    const opened = range(50, (at) => openTicket(mine, `t${at}`, ['bug', `tag ${at % 7}`]))
    const [answers] = await Promise.all([
      Promise.all(opened),
      ...range(5, () => failure(failing(mine))),
    ])
    expect(answers.map(([org]) => org.lastNumber)).toEqual(
      answers.map(([, , ticket]) => ticket.number),
    )
    const tickets = await mine.Ticket.filter({ number__gt: 0 })
      .orderBy('number')
      .related('notes', 'tags')
      .all()
    expect(tickets.map(({ number }) => number)).toEqual(range(50, (at) => at + 1))
    for (const { subject, notes, tags } of tickets) {
      expect(notes.map(({ text }) => text)).toEqual([subject])
      expect(tags.map(({ name }) => name)).toEqual(['bug', `tag ${subject.slice(1) % 7}`])
    }
    expect(await all.Tag.count()).toBe(9)
  })

  test('a value is that of its own moment in the batch', async () => {
    const [, , one, two] = await desk.mine.batch((b) => {
      const first = b.Org.updateOne(1, { lastNumber: add(1) })
      const second = b.Org.updateOne(1, { lastNumber: add(1) })
      const one = b.Ticket.insert({ number: fieldOf(first, 'lastNumber'), children: [{}, {}] })
      const two = b.Ticket.insert({
        number: add(fieldOf(second, 'lastNumber'), 100),
        parentId: fieldOf(one, 'id'),
      })
      return [first, second, one, two]
    })
    expect([one.number, two.number, two.parentId]).toEqual([1, 102, one.id])
  })

  test('a new key serves in inserts, updates, upserts, links and reads', async () => {
    const answers = await desk.mine.batch((b) => {
      const ticket = b.Ticket.insert({})
      const key = fieldOf(ticket, 'id')
      const tag = b.Tag.upsert({ name: 'new' }, { conflict: ['org', 'name'] })
      const links = b.Ticket.m2m(key, 'tags')
      return [
        ticket,
        tag,
        b.Note.insertMany(range(3, (at) => ({ text: `${at}`, ticketId: key }))),
        b.Note.updateOne(1, { ticketId: key }),
        b.Note.upsert(
          { id: 1, text: '', ticketId: key },
          { update: { text: fieldOf(tag, 'name') } },
        ),
        b.Ticket.updateOne(key, { subject: fieldOf(tag, 'name') }),
        links.set([1, fieldOf(tag, 'id')]),
        links.remove(b.Tag.filter({ name: 'bug' })),
        links.has(fieldOf(tag, 'id')),
        b.Ticket.related('notes', 'tags').get(key),
      ]
    })
    const { subject, notes, tags } = answers.at(-1)
    expect([subject, notes.map(({ text }) => text), tags]).toEqual([
      'new',
      ['new', '0', '1', '2'],
      [answers[1]],
    ])
    expect(answers.slice(-3, -1)).toEqual([1, true])
  })

  test('a row that is missing, or a value that does not fit, undoes the batch', async () => {
    const { mine } = desk
    const copy = (key, field) =>
      mine.batch((b) => {
        const org = b.Org.forUpdate().get(key)
        return [
          b.Org.updateOne(1, { lastNumber: 500 }),
          org,
          b.Ticket.insert({ [field]: fieldOf(org, 'lastNumber') }),
        ]
      })
    expect(await failure(copy(2, 'number'))).toMatchObject({
      code: 'NO_ROW',
      message: 'No Org matches the query.',
    })
    expect((await failure(copy(1, 'priority'))).code).toBe('VALUE_INVALID')
    expect([(await mine.Org.get(1)).lastNumber, await ids(mine.Ticket)]).toEqual([0, [1]])
  })

  test('refuses a value that would be used before it is there, or elsewhere', async () => {
    const { mine } = desk
    let leaked
    const backwards = mine.batch((b) => {
      const ticket = b.Ticket.insert({})
      leaked = fieldOf(ticket, 'id')
      return [b.Note.insert({ text: '', ticketId: leaked }), ticket]
    })
    await expect(backwards).rejects.toThrow('after the plans whose fields it uses')
    await expect(mine.Ticket.get(leaked)).rejects.toThrow('only in its own batch')
    await expect(mine.batch((b) => [b.Ticket.get(leaked)])).rejects.toThrow('only in its own batch')
    await expect(mine.batch((b) => [fieldOf(b.Ticket.first(), 'id')])).rejects.toThrow(
      'fieldOf takes a plan',
    )
    await expect(mine.batch((b) => [fieldOf(b.Ticket.insert({}), 'nmber')])).rejects.toThrow(
      'Did you mean "number"?',
    )
    await expect(mine.batch((b) => [fieldOf(b.Ticket.get(1), 'id')])).rejects.toThrow(
      'needs forUpdate',
    )
    await expect(mine.Ticket.m2m(1, 'tags').add(mine.Note)).rejects.toThrow('whole rows of Tag')
  })

  test('an insert can take a value from its own table', async () => {
    const { all } = desk
    const ticket = await all.Ticket.insert({
      orgId: 1,
      number: add(subquery(all.Ticket, max('id')), 1),
    })
    expect(ticket.number).toBe(4)
    const row = { orgId: 1, number: subquery(all.Ticket, max('number')) }
    await expect(all.Ticket.insertMany([row, row])).rejects.toThrow('shared by several')
    const next = { orgId: 1, user: add(subquery(all.Member, max('user')), 1) }
    await expect(all.Member.insert(next)).rejects.toThrow('cannot be in a key')
    await expect(all.Ticket.upsert({ id: 1, orgId: 1 }, { update: row })).rejects.toThrow(
      "upsert's update",
    )
  })

  test.runIf(interactive)('works twice in one transaction', async () => {
    const numbers = await desk.mine.transaction(async (tx) => [
      await openTicket(tx, 'a', ['x']),
      await openTicket(tx, 'b', []),
    ])
    expect(numbers.map(([, , { number }]) => number)).toEqual([1, 2])
  })

  test('passes on every kind of value exactly', async () => {
    const values = {
      int64: [f.int64(), 2n ** 62n + 1n],
      float: [f.float(), 0.1 + 0.2],
      decimal: [f.decimal(12, 4), '-12345678.9001'],
      text: [f.text(), ' {"é\\😀, NULL} '],
      empty: [f.string(5), ''],
      bool: [f.bool(), true],
      enum: [f.enum(['a', 'b']), 'b'],
      date: [f.date(), '2024-02-29'],
      datetime: [f.datetime(), new Date('2024-02-29T23:59:59.123Z')],
      epoch: [f.datetime({ stored: 'milliseconds' }), new Date(1234)],
      uuid: [f.uuid(), uuidv7()],
      bytes: [f.bytes(), new Uint8Array([0, 255, 92])],
    }
    const each = (make) =>
      Object.fromEntries(Object.entries(values).map(([name, pair]) => [name, make(name, ...pair)]))
    const db = await fresh(
      desk.db.driver,
      defineSchema({ Kept: { id: f.id(), ...each((_, field) => field.nullable()) } }),
    )
    for (const row of [each((_, __, value) => value), each(() => null)]) {
      const [, copy] = await db.batch((b) => {
        const original = b.Kept.insert(row)
        return [original, b.Kept.insert(each((name) => fieldOf(original, name)))]
      })
      expect(copy).toMatchObject(row)
      expect(await db.Kept.get(copy.id)).toEqual(copy)
    }
  })
}
