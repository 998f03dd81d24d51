import { add, count, countDistinct, defineSchema, exists, f, or, sum } from 'skep/orm'
import { beforeAll, beforeEach, expect, test } from 'vitest'
import { failure, fresh, ids } from './world.ts'

const definition = () => ({
  Org: { id: f.id(), people: f.manyToMany('Person', { reverse: 'orgs', through: 'Member' }) },
  Person: { id: f.id(), name: f.string(9) },
  Member: {
    org: f.foreignKey('Org', { reverse: 'members', onDelete: 'cascade' }),
    person: f.foreignKey('Person', { reverse: 'memberships' }),
    points: f.int().default(0),
  },
})
const options = { tablePrefix: 'm_', models: { Member: { key: ['org', 'person'] } } }
const schema = defineSchema(definition(), options)

export function compositeKeys(open) {
  let db
  beforeAll(async () => {
    db = await fresh(await open(), schema)
  })
  // Each row shares one part of its key with two others.
  beforeEach(() =>
    db.batch((b) => [
      b.Org.allRows().delete(),
      b.Person.allRows().delete(),
      b.Person.insertMany(['Ann', 'Bob', 'Cy'].map((name, at) => ({ id: at + 1, name }))),
      b.Org.insert({
        id: 2,
        members: [
          { personId: 2, points: 4 },
          { personId: 1, points: 3 },
        ],
      }),
      b.Org.insert({
        id: 1,
        members: [
          { personId: 1, points: 1 },
          { personId: 2, points: 2 },
        ],
      }),
    ]),
  )
  const points = () => db.Member.valuesFlat('points')
  const key = { orgId: 1, personId: 2 }

  test('reads and writes one row by its whole key', async () => {
    const row = await db.Member.get(key)
    expect(row).toEqual({ ...key, points: 2 })
    expect(await db.Member.updateOne(row, { ...row, points: 20 })).toEqual({ ...key, points: 20 })
    expect((await db.Member.upsert(key, { update: { points: add(1) } })).points).toBe(21)
    expect((await db.Member.getOrCreate({ orgId: 2, personId: 3 })).created).toBe(true)
    await db.Member.deleteOne({ orgId: 2, personId: 1 })
    expect(await points()).toEqual([1, 21, 4, 0])
    expect(await failure(db.Member.insert(key))).toMatchObject({ fields: ['orgId', 'personId'] })
    expect((await failure(db.Member.deleteOne({ orgId: 1, personId: 3 }))).code).toBe('NO_ROW')
  })

  test('refuses part of a key, and a change to one', async () => {
    for (const partial of [1, null, { orgId: 1 }]) {
      expect((await failure(db.Member.deleteOne(partial))).message).toContain('{ orgId, personId }')
    }
    expect((await failure(db.Member.updateOne(key, { personId: 3 }))).message).toContain(
      'is the key',
    )
    expect(await points()).toEqual([1, 2, 3, 4])
  })

  test('changes exactly the rows that a relation or a limit chooses', async () => {
    const diagonal = or({ org: 1, person__name: 'Ann' }, { org: 2, person__name: 'Bob' })
    expect(await db.Member.filter(diagonal).update({ points: add(10) })).toBe(2)
    const best = db.Member.orderBy('-points').limit(2)
    expect(await best.aggregate({ n: count(), all: sum('points') })).toEqual({ n: 2, all: 25 })
    expect(await best.allRows().delete({ expect: 2 })).toBe(2)
    expect(await points()).toEqual([2, 3])
  })

  test('is the end of a path, and holds the links of a relation', async () => {
    expect(await ids(db.Person.filter({ memberships__points__gt: 3 }))).toEqual([2])
    expect(await ids(db.Person.filter({ memberships__isnull: true }))).toEqual([3])
    const counted = db.Person.annotate({ n: count('memberships'), any: exists('memberships') })
    expect(await counted.valuesList('n', 'any')).toEqual([
      [2, true],
      [2, true],
      [0, false],
    ])
    await db.Org.m2m(1, 'people').set([2, 3], { points: 9 })
    const org = await db.Org.related('people')
      .related('members', (rows) => rows.limit(1))
      .get(1)
    expect([org.people.map(({ id }) => id), org.members]).toEqual([[2, 3], [{ ...key, points: 2 }]])
  })

  test('is paged by cursor', async () => {
    await db.Member.allRows().update({ points: 0 })
    const seen = []
    let next
    do {
      const page = await db.Member.orderBy('-points').pageAfter(next, 1)
      seen.push(...page.rows.map(({ orgId, personId }) => `${orgId}${personId}`))
      next = page.next
    } while (next)
    expect(seen).toEqual(['22', '21', '12', '11'])
  })

  test('never stands for one value', async () => {
    for (const rows of [
      db.Org.filter({ members: 1 }),
      db.Org.annotate({ n: countDistinct('members') }),
    ]) {
      expect((await failure(rows.all())).message).toContain('a key of several fields')
    }
    const asList = db.Org.filter({ id__in: db.Member })
    expect((await failure(asList.all())).message).toContain('must select one field')
  })

  test.each([
    [
      { Badge: { id: f.id(), of: f.foreignKey('Member', { reverse: 'badges' }) } },
      'Badge.of cannot point at Member',
    ],
    [
      { Team: { id: f.id(), of: f.manyToMany('Member', { reverse: 'teams' }) } },
      'Team.of cannot link Member',
    ],
    [{ Member: { ...definition().Member, id: f.id() } }, 'Member.id is a key by itself'],
    [{ Member: { ...definition().Member, person: f.int().nullable() } }, 'cannot be nullable'],
    [{ Member: { org: f.int(), persn: f.int() } }, 'Did you mean "persn"'],
  ])('refuses a wrong schema by name (%#)', (changed, message) => {
    expect(() => defineSchema({ ...definition(), ...changed }, options)).toThrow(message)
  })
}
