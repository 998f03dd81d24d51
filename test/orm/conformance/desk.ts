// A help desk with two organisations, for the tests of scopes and of dependent writes.
import { defineSchema, f } from 'skep/orm'
import { beforeAll, beforeEach } from 'vitest'
import { fresh } from './world.ts'

const org = (reverse) => f.foreignKey('Org', { reverse, onDelete: 'cascade' })

const deskSchema = (onDelete) =>
  defineSchema(
    {
      Org: { id: f.id(), name: f.string(20), lastNumber: f.int().default(0) },
      Member: { org: org('members'), user: f.int(), role: f.string(10).default('agent') },
      Ticket: {
        id: f.id(),
        org: org('tickets'),
        number: f.int().default(0),
        subject: f.string(20).default(''),
        priority: f.int8().default(1),
        deletedAt: f.datetime().nullable(),
        parent: f.foreignKey('Ticket', { reverse: 'children', onDelete }).nullable(),
        tags: f.manyToMany('Tag', { reverse: 'tickets' }),
      },
      Note: {
        id: f.id(),
        text: f.text(),
        ticket: f.foreignKey('Ticket', { reverse: 'notes', onDelete: 'cascade' }),
      },
      Tag: { id: f.id(), org: org('tags'), name: f.string(20) },
    },
    {
      tablePrefix: 'desk_',
      models: {
        Member: { key: ['org', 'user'] },
        Ticket: { defaultScope: { deletedAt: null }, requireScope: true },
        Tag: { unique: [['org', 'name']] },
      },
    },
  )

/**
 * | org | member | tickets, each with one note of the same key | tag |
 * | 1   | 10     | 1, and its deleted child 2                  | 1   |
 * | 2   | 20     | 3                                           | 2   |
 */
export function useDesk(open) {
  const desk = {}
  beforeAll(async () => {
    const driver = await open()
    desk.cascades = driver.cascadeCycles !== false
    desk.db = await fresh(driver, deskSchema(desk.cascades ? 'cascade' : 'setNull'))
    desk.all = desk.db.unscoped()
    desk.mine = desk.db.scoped({
      Org: { id: 1 },
      Ticket: { org: 1 },
      Tag: { orgId: 1 },
      Note: { ticket__orgId: 1 },
    })
  })
  beforeEach(() =>
    desk.all.batch((b) => [
      b.Ticket.allRows().update({ parentId: null }),
      b.Org.allRows().delete(),
      b.Org.insertMany([
        { id: 1, name: 'One' },
        { id: 2, name: 'Two' },
      ]),
      b.Member.insertMany([
        { orgId: 1, user: 10 },
        { orgId: 2, user: 20 },
      ]),
      b.Tag.insertMany([
        { id: 1, orgId: 1, name: 'bug' },
        { id: 2, orgId: 2, name: 'bug' },
      ]),
      b.Ticket.insertMany([
        { id: 1, orgId: 1 },
        { id: 2, orgId: 1, parentId: 1, deletedAt: new Date(0) },
        { id: 3, orgId: 2 },
      ]),
      b.Note.insertMany([1, 2, 3].map((id) => ({ id, ticketId: id, text: `note ${id}` }))),
    ]),
  )
  return desk
}
