import { createClient } from '@libsql/client'
import { defineSchema, dynamic, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { beforeAll, expect, test } from 'vitest'
import { failure, fresh } from './conformance/world.ts'

const schema = defineSchema({
  Voter: { id: f.id(), choices: f.manyToMany('Choice', { reverse: 'voters', through: 'Vote' }) },
  Choice: { id: f.id() },
  Vote: {
    id: f.id(),
    voter: f.oneToOne('Voter', { reverse: 'vote' }).hidden(),
    choice: f.foreignKey('Choice', { reverse: 'votes' }),
  },
})

let db
beforeAll(async () => {
  db = await fresh(libsql(createClient({ url: ':memory:' })), schema)
  await db.Choice.insert({ id: 2 })
  await db.Voter.insert({ id: 1, vote: { id: 3, choiceId: 2 } })
})

test('related() leaves a hidden relation out on both sides, unless it is named', async () => {
  expect(await db.Vote.related().all()).toEqual([{ id: 3, choiceId: 2, choice: { id: 2 } }])
  expect(await db.Voter.related().all()).toEqual([{ id: 1 }])
  expect((await db.Vote.related('voter').get(3)).voter).toEqual({ id: 1 })
})

test.each([
  ['Vote', 'voter'],
  ['Voter', 'vote__choice'],
  ['Voter', 'choices'],
  ['Choice', 'voters__id'],
  ['Vote', 'votr'],
])(
  'a path from outside neither crosses nor suggests a hidden relation: %s.%s',
  async (model, path) => {
    const error = await failure(db[model].filter(dynamic({ [path]: 1 })).count())
    expect(error).toMatchObject({ status: 400, code: 'PATH_INVALID' })
    expect(error.message).not.toMatch(/mean "(voters?|vote|choices)"/)
  },
)
