import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { schema } from './conformance/world.ts'

const id = f.id()
const toB = (options = {}) => f.foreignKey('B', { reverse: 'as', ...options })

test.each([
  [{ A: { name: f.text() } }, 'A has no key'],
  [{ A: { id, code: f.string().primaryKey() } }, 'A.code is a second key'],
  [{ A: { id: f.text().primaryKey() } }, 'A.id cannot be indexed'],
  [{ A: { id: f.int().primaryKey().nullable() } }, 'A.id is the key'],
  [
    { A: { me: f.oneToOne('A', { reverse: 'back' }).primaryKey() } },
    'A.me is a key that leads back',
  ],
  [{ post: { id } }, 'post needs a name that starts with a capital'],
  [{ A: { id, a__b: f.int() } }, 'A.a__b needs a name'],
  [{ A: { id, n: f.int } }, 'A.n is not a field'],
  [{ A: { id, s: f.string(0) } }, 'A.s needs a length'],
  [{ A: { id, d: f.decimal(2, 3) } }, 'A.d needs a precision'],
  [{ A: { id, e: f.enum([]) } }, 'A.e needs a list'],
  [{ A: { id, n: f.int8().default(300) } }, 'A.n has a default that it cannot hold'],
  [{ A: { id, n: f.int().setOnCreate() } }, 'A.n is no date or time'],
  [{ A: { id, s: f.string(800).unique() } }, 'A.s is too long to index'],
  [
    { A: { id, userId: f.int(), userID: f.int() } },
    'A.userID has the SQL name "user_id", which is taken',
  ],
  [{ A: { id, n: f.int().column('x'.repeat(64)) } }, 'A.n needs an SQL name'],
  [
    { A: { id, b: f.foreignKey('Usr', { reverse: 'as' }) }, User: { id } },
    'A.b names "Usr", which is no model. Did you mean "User"?',
  ],
  [{ A: { id, b: f.foreignKey('B') }, B: { id } }, 'The reverse side of A.b needs a name'],
  [{ A: { id, b: toB(), bId: f.int() }, B: { id } }, 'A.bId needs the name "bId"'],
  [{ A: { id, b: toB(), c: toB() }, B: { id } }, 'A.c needs the name "as" on B'],
  [{ A: { id, b: toB() }, B: { id, as: f.int() } }, 'B.as needs the name "as" on B'],
  [{ A: { id, b: toB({ onDelete: 'setNull' }) }, B: { id } }, 'A.b is set to null on delete'],
  [
    { A: { id, bs: f.manyToMany('B', { reverse: 'as' }).nullable() }, B: { id } },
    'A.bs is many-to-many',
  ],
  [
    {
      A: { id, bs: f.manyToMany('B', { reverse: 'xs', through: 'C' }) },
      B: { id },
      C: { id, b: toB() },
    },
    'A.bs needs one foreign key in C to each side',
  ],
])('refuses a faulty schema, naming the field (%#)', (definition, message) => {
  expect(() => defineSchema(definition)).toThrow(
    expect.objectContaining({ code: 'SCHEMA_INVALID', message: expect.stringContaining(message) }),
  )
})

test.each([
  [{ B: {} }, 'names "B", which is no model'],
  [
    { A: { unique: [['id', 'nme']] } },
    'A.nme is in an index but is no field. Did you mean "name"?',
  ],
  [{ A: { uniqueIgnoringCase: ['id'] } }, 'A.id is not text'],
  [{ A: { indexes: [{ name: 'a', fields: ['name'] }] } }, 'has the SQL name "a", which is taken'],
])('refuses faulty model options (%#)', (models, message) => {
  expect(() => defineSchema({ A: { id, name: f.string() } }, { models })).toThrow(message)
})

test('needs throughFields where a through model points at one side twice', () => {
  const define = (throughFields?) =>
    defineSchema({
      User: {
        id,
        friends: f.manyToMany('User', { reverse: 'friendOf', through: 'Bond', throughFields }),
      },
      Bond: {
        id,
        from: f.foreignKey('User', { reverse: 'made' }),
        to: f.foreignKey('User', { reverse: 'got' }),
      },
    })
  expect(() => define()).toThrow('Name them in throughFields')
  expect(define(['from', 'to']).models.User.relations.friendOf).toMatchObject({
    through: 'Bond',
    reverse: true,
  })
})

test('describes each model at run time', () => {
  const { User, Post } = schema.models
  expect(Object.keys(schema.models)).toEqual([
    'Profile',
    'User',
    'Post',
    'Comment',
    'Tag',
    'Favourite',
  ])
  expect([User.table, User.key, Object.keys(User.values)]).toEqual([
    'w_user',
    'id',
    ['id', 'name', 'email', 'password', 'profileId', 'bossId'],
  ])
  expect(User.values.password).toMatchObject({
    kind: 'string',
    maxLength: 255,
    hidden: true,
    optional: true,
  })
  expect(Post.values.authorId).toMatchObject({
    kind: 'int',
    column: 'author_id',
    relation: 'author',
    optional: false,
    generated: undefined,
  })
  expect(Post.relations.comments).toMatchObject({
    kind: 'foreignKey',
    reverse: true,
    many: true,
    target: 'Comment',
    inverse: 'post',
    field: 'postId',
    onDelete: 'cascade',
  })
  expect(User.indexes).toContainEqual(
    expect.objectContaining({ fields: ['email'], unique: true, ignoreCase: true }),
  )
})

test('shortens a made-up name that is too long, keeping it apart from its neighbours', () => {
  const long = 'x'.repeat(60)
  const { indexes } = defineSchema({
    Table: { id, [`${long}a`]: f.int().index(), [`${long}b`]: f.int().index() },
  }).models.Table
  expect(new Set(indexes.map(({ name }) => name)).size).toBe(2)
  expect(Math.max(...indexes.map(({ name }) => name.length))).toBeLessThanOrEqual(63)
})

test('both sides of a relation say whether it is hidden', () => {
  const { User, Team } = defineSchema({
    Team: { id: f.id() },
    User: {
      id: f.id(),
      team: f.foreignKey('Team', { reverse: 'users' }),
      spiesFor: f.foreignKey('Team', { reverse: 'spies' }).hidden(),
      blocks: f.manyToMany('Team', { reverse: 'blockers', through: 'Block' }),
    },
    Block: {
      id: f.id(),
      user: f.foreignKey('User', { reverse: 'blockRows' }),
      team: f.foreignKey('Team', { reverse: 'blockRows' }).hidden(),
    },
  }).models
  const hidden = ({ relations }) => Object.keys(relations).filter((name) => relations[name].hidden)
  expect([hidden(User), hidden(Team)]).toEqual([
    ['spiesFor', 'blocks'],
    ['spies', 'blockRows', 'blockers'],
  ])
})
