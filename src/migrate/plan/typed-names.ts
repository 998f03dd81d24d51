import { SkepError } from '../../base/errors.ts'
import { didYouMean } from '../../base/suggest.ts'
import { snakeCase } from '../../orm/internal.ts'

/**
 * The table or column that a flag names, by its SQL name or by that of its model, field or
 * relation. If it is none of `items`, the error starts with `problem`.
 */
export function findTyped<Item extends { name: string }>(
  typed: string,
  items: readonly Item[],
  problem: string,
): Item {
  for (const name of [typed, snakeCase(typed), `${snakeCase(typed)}_id`]) {
    const found = items.find((item) => item.name === name)
    if (found) return found
  }
  const names = items.map(({ name }) => name)
  throw new SkepError('OPTION_INVALID', `${problem}${didYouMean(typed, names)}`)
}
