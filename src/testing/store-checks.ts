/**
 * One check. It rejects if the store fails it, and gives false if it is about a promise that the
 * store does not make.
 */
export interface StoreCheck {
  name: string
  run(): Promise<boolean>
}

/** Checks by name. */
export type CheckGroup<Fixture> = Record<string, (fixture: Fixture) => Promise<void>>

/**
 * Makes each of a group's checks run on an empty store of its own. `makeFixture` is also given a
 * second store on the same backend, or the same store again if it is not shared.
 */
export function storeChecks<Store extends { guarantees: { shared: boolean } }, Fixture>(
  open: (name: string) => Store | Promise<Store>,
  group: CheckGroup<Fixture>,
  applies: (store: Store) => boolean,
  makeFixture: (store: Store, second: Store) => Fixture,
): StoreCheck[] {
  return Object.entries(group).map(([name, check]) => ({
    name,
    async run() {
      const namespace = `check_${crypto.randomUUID().slice(0, 8)}`
      const store = await open(namespace)
      if (!applies(store)) return false
      const second = store.guarantees.shared ? await open(namespace) : store
      await check(makeFixture(store, second))
      return true
    },
  }))
}

/** Keys that some backend would fold together, cut short or take as syntax. */
export const awkwardKeys = [
  '',
  'a',
  'A',
  'a ',
  'á',
  'a\0',
  '\ud800',
  '\ufffd',
  '\'"\\?%*\n',
  `${'k'.repeat(5000)}1`,
  `${'k'.repeat(5000)}2`,
]

/** Starts `count` calls at once, taking turns between two instances. */
export function inParallel<Instance, Result>(
  count: number,
  [first, second]: readonly [Instance, Instance],
  call: (instance: Instance, index: number) => Promise<Result>,
): Promise<Result[]> {
  const calls = Array.from({ length: count }, (_, index) => call(index % 2 ? second : first, index))
  return Promise.all(calls)
}
