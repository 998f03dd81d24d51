import { beforeAll, beforeEach, describe } from 'vitest'
import { fresh } from '../world.ts'
import { builds } from './builds.ts'
import { clear, schema } from './library.ts'
import { queries } from './queries.ts'
import { randomWrites } from './random-writes.ts'
import { writes } from './writes.ts'

export function search(open, interactive) {
  const world = { db: undefined, driver: undefined, interactive }
  beforeAll(async () => {
    world.driver = await open()
    world.db = await fresh(world.driver, schema)
  })
  beforeEach(() => clear(world.db))
  for (const [name, part] of Object.entries({ queries, writes, randomWrites, builds })) {
    describe(name, () => part(world))
  }
}
