import { describe } from 'vitest'
import { deletes } from './deletes.ts'
import { forms } from './forms.ts'
import { lists } from './lists.ts'
import { shapes } from './shapes.ts'

/** All that the admin does with a database. `driver` makes the driver for one test. */
export function adminSuite(driver) {
  for (const part of [lists, forms, deletes, shapes]) describe(part.name, () => part(driver))
}
