import { defineSchema, f, GuardError } from 'skep/orm'
import { beforeAll, beforeEach, expect, test } from 'vitest'
import { failure, fresh, ids, range } from './world.ts'

const cascade = (target, reverse) => f.foreignKey(target, { reverse, onDelete: 'cascade' })

const schema = defineSchema(
  {
    Topic: { id: f.id(), answerTo: cascade('Reply', 'spinOffs').nullable() },
    Reply: {
      id: f.id(),
      topic: cascade('Topic', 'replies'),
      parent: cascade('Reply', 'children').nullable(),
    },
    Vote: { id: f.id(), reply: cascade('Reply', 'votes') },
    Report: { id: f.id(), reply: f.foreignKey('Reply', { reverse: 'reports' }) },
    Folder: {
      id: f.id(),
      parent: f.foreignKey('Folder', { reverse: 'children', onDelete: 'setNull' }).nullable(),
    },
  },
  { tablePrefix: 'c_' },
)

/** Replies that each answer the one before. With a `step` of -1, a child's key is the lower. */
const thread = (first, length, { topicId = 1, step = 1 } = {}) =>
  range(length, (at) => {
    const id = first + at * step
    return { id, topicId, parentId: at ? id - step : null }
  })

export function cascades(open, interactive) {
  let db
  beforeAll(async () => {
    // PlanetScale itself refuses such cycles, but the server behind its bridge does not.
    db = await fresh({ ...(await open()), cascadeCycles: undefined }, schema)
  })
  beforeEach(async () => {
    await db.Report.allRows().delete()
    await db.Topic.allRows().delete()
    await db.Topic.insertMany([{ id: 1 }, { id: 2 }])
    await db.Reply.insertMany(thread(9001, 2, { topicId: 2 }))
  })
  const untouched = [9001, 9002]

  test.each([1, -1])('deletes a thread of 120 replies with keys in steps of %i', async (step) => {
    await db.Reply.insertMany(thread(500, 120, { step }))
    await db.Vote.insert({ replyId: 500 + 119 * step })
    await db.Reply.deleteOne(500)
    expect([await ids(db.Reply), await db.Vote.count()]).toEqual([untouched, 0])
  })

  test('deletes the topic of a long thread, within a batch', async () => {
    await db.Reply.insertMany(thread(1, 50))
    const answers = await db.batch((b) => [
      b.Topic.insert({ id: 3 }),
      b.Topic.filter({ id: 1 }).delete({ expect: 1 }),
      b.Topic.valuesFlat('id'),
    ])
    expect(answers).toEqual([{ id: 3, answerToId: null }, 1, [2, 3]])
    expect(await ids(db.Reply)).toEqual(untouched)
  })

  test('follows a cascade that goes round two models', async () => {
    await db.batch((b) =>
      range(20).flatMap((at) => [
        b.Topic.insert({ id: 100 + at, answerToId: at ? 99 + at : null }),
        b.Reply.insert({ id: 100 + at, topicId: 100 + at }),
      ]),
    )
    expect(await db.Topic.filter({ id__in: [100, 110] }).delete()).toBe(2)
    expect([await ids(db.Topic), await ids(db.Reply)]).toEqual([[1, 2], untouched])
  })

  test.each([3, 40])('counts every row that matched in a thread of %i', async (length) => {
    await db.Reply.insertMany(thread(1, length))
    const upper = db.Reply.filter({ id__lt: length })
    expect(await failure(upper.delete({ expect: 1 }))).toBeInstanceOf(GuardError)
    expect(await upper.delete()).toBe(length - 1)
    await db.Reply.insertMany(thread(1, length))
    expect(await upper.delete({ expect: length - 1 })).toBe(length - 1)
    expect(await ids(db.Reply)).toEqual(untouched)
  })

  test('follows a short cascade that comes back to its first model', async () => {
    await db.Reply.insert({ id: 1, topicId: 1 })
    await db.Topic.insert({ id: 3, answerToId: 1 })
    await db.Topic.deleteOne(1)
    expect(await ids(db.Topic)).toEqual([2])
  })

  test('deletes a ring of 30 replies, each with a vote', async () => {
    await db.Reply.insertMany(thread(1, 30))
    await db.Vote.insertMany(range(30, (at) => ({ replyId: at + 1 })))
    await db.Reply.updateOne(1, { parentId: 30 })
    await db.Reply.deleteOne(7)
    expect([await ids(db.Reply), await db.Vote.count()]).toEqual([untouched, 0])
  })

  test('deletes nothing if a row deep in the thread is protected', async () => {
    await db.Reply.insertMany(thread(1, 40))
    await db.Report.insert({ replyId: 3 })
    expect((await failure(db.Reply.deleteOne(1))).code).toBe('FOREIGN_KEY_VIOLATION')
    expect(await db.Reply.count()).toBe(42)
  })

  test('does not delete rows that come to match through its own setNull', async () => {
    await db.Folder.insertMany(range(5, (at) => ({ id: at + 1, parentId: at || null })))
    expect(await db.Folder.filter({ parent: null }).delete()).toBe(1)
    expect(await ids(db.Folder)).toEqual([2, 3, 4, 5])
  })

  test.runIf(interactive)('deletes a long thread in a transaction that then goes on', async () => {
    await db.transaction(async (tx) => {
      await tx.Reply.insertMany(thread(1, 40))
      await tx.Reply.deleteOne(2)
      await tx.Vote.insert({ replyId: 1 })
    })
    expect([await ids(db.Reply), await db.Vote.count()]).toEqual([[1, ...untouched], 1])
  })
}
