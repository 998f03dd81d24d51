import { defineSchema, f } from 'skep/orm'
import { describe, expect, test } from 'vitest'
import { failure, fresh, ids, range, useWorld } from '../orm/conformance/world.ts'

/**
 * The `onDelete` rules, which must come out the same whether the database or the driver applies
 * them.
 */
export function deleteRules(open) {
  describe('on delete', () => {
    const world = useWorld(open)
    const links = async (table) =>
      (await world.db.sql([`SELECT count(*) FROM ${table}`]).valuesFlat())[0]

    test('cascades to children and links, by a condition on those very links', async () => {
      const { db } = world
      await db.Post.m2m(1, 'fans').add([1, 2])
      expect(await db.Post.filter({ tags__name: 'a' }).delete({ expect: 2 })).toBe(2)
      expect([
        await ids(db.Post),
        await db.Comment.valuesFlat('postId'),
        await db.Favourite.count(),
      ]).toEqual([[3], [3], 0])
      expect([await links('w_post_tags'), await db.Tag.count()]).toEqual([0, 3])
    })

    test('sets null, and clears both ends of links within one model', async () => {
      const { db } = world
      await db.batch((b) => [
        b.User.m2m(2, 'following').add([1]),
        b.User.m2m(1, 'following').add([2, 3]),
      ])
      await db.batch((b) => [
        b.Post.deleteOne(3),
        b.User.deleteOne(2),
        b.Profile.filter({ id: 1 }).delete(),
      ])
      expect(await db.User.valuesList('id', 'bossId', 'profileId')).toEqual([
        [1, null, null],
        [3, null, null],
      ])
      expect(await links('w_user_following')).toBe(1)
      expect(await db.User.m2m(1, 'following').clear()).toBe(1)
    })

    test('restricts, and then leaves everything as it was', async () => {
      const { db } = world
      const error = await failure(db.User.filter({ id: 1 }).delete())
      expect(error).toMatchObject({
        code: 'FOREIGN_KEY_VIOLATION',
        model: 'Post',
        fields: ['authorId'],
      })
      expect(await db.User.valuesFlat('bossId')).toEqual([null, 1, 2])
    })
  })

  test('cascades down a tree, round a cycle and past 5,000 rows', async () => {
    const parent = f.foreignKey('Twig', { reverse: 'twigs', onDelete: 'cascade' }).nullable()
    const db = await fresh(open(), defineSchema({ Twig: { id: f.int64().primaryKey(), parent } }))
    const id = (at) => 2n ** 60n + BigInt(at)
    const parents = [null, null, 1, 2, ...range(5001, () => 3), 5004, 0]
    await db.Twig.insertMany(
      parents.map((above, at) => ({ id: id(at), parentId: above === null ? null : id(above) })),
    )
    await db.Twig.updateOne(id(1), { parentId: id(3) })
    expect(await db.Twig.filter({ id: id(2) }).delete()).toBe(1)
    expect(await ids(db.Twig)).toEqual([id(0), id(5006)])
  })
}
