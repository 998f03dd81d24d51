import { add, connect, defineSchema, f } from 'skep/orm'
import { beforeEach, expect, onTestFinished, test } from 'vitest'
import { failure, fresh, range } from '../orm/conformance/world.ts'

const schema = defineSchema({ Tally: { id: f.id(), n: f.int().default(0) } })

/**
 * What the drivers with a socket share. `pool` gives a driver on a pool, and `single` a promise of
 * one on a connection.
 */
export function socketBehaviour(pool, single) {
  let db
  beforeEach(async () => {
    db = await fresh(pool(), schema)
    await db.Tally.insertMany([{}, {}])
  })
  const bump = (on, id) => on.Tally.filter({ id }).update({ n: add(1) })
  async function alone() {
    const driver = await single()
    onTestFinished(() => driver.open().end())
    return driver
  }

  test.each(['a pool', 'one connection'])(
    'rolls back a batch that ran out of time, on %s',
    async (kind) => {
      const driver = kind === 'a pool' ? pool() : await alone()
      await db.transaction(async (tx) => {
        await tx.Tally.forUpdate().get(2)
        const hurried = connect(schema, driver, { timeout: 0.3 })
        const error = await failure(hurried.batch((b) => [bump(b, 1), bump(b, 2)]))
        expect(error).toMatchObject({ code: 'DATABASE_TIMEOUT', status: 503 })
      })
      await bump(connect(schema, driver), 1)
      expect(await db.Tally.valuesFlat('n')).toEqual([1, 0])
    },
  )

  test('drops pooled connections whose statements ran out of time, and goes on with new ones', async () => {
    const hurried = connect(schema, pool(), { timeout: 0.3 })
    await db.transaction(async (tx) => {
      await tx.Tally.forUpdate().get(2)
      // These take every other connection of the pool, and more wait for one.
      const errors = await Promise.all(range(12, () => failure(bump(hurried, 2))))
      expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(['DATABASE_TIMEOUT']))
      expect(await connect(schema, pool(), { timeout: 10 }).Tally.count()).toBe(2)
    })
  })

  test('keeps the transactions of one connection apart', async () => {
    const shared = connect(schema, await alone())
    const undone = () =>
      failure(shared.transaction((tx) => bump(tx, 1).then(() => Promise.reject(new Error('No.')))))
    await Promise.all(range(10, (at) => (at % 2 ? undone() : bump(shared, 1))))
    expect(await db.Tally.valuesFlat('n')).toEqual([5, 0])
  })

  test('names a deadlock, and applies only its winner', async () => {
    const holding = [Promise.withResolvers(), Promise.withResolvers()]
    const crossing = (at) =>
      db.transaction(async (tx) => {
        holding[at].resolve(await bump(tx, 1 + at))
        await holding[1 - at].promise
        await bump(tx, 2 - at)
      })
    const outcomes = await Promise.allSettled([0, 1].map(crossing))
    expect(outcomes.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['DATABASE_DEADLOCK'])
    expect(await db.Tally.valuesFlat('n')).toEqual([1, 1])
  })
}
