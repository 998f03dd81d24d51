import { sleep } from '../base/timers.ts'
import type { ManagerOptions } from '../session/backend.ts'
import { type SessionManager, sessionManager } from '../session/manager.ts'
import type { Session } from '../session/session.ts'
import type { SessionStore } from '../session/store.ts'
import { assertSame } from './assert.ts'
import { type StoreCheck, storeChecks } from './store-checks.ts'

type Store = ManagerOptions['store']

interface Fixture {
  store: Store
  sessions: SessionManager
  /**
   * A manager on a second store with the same backend, or on the same store if it is not shared.
   */
  other: SessionManager
}

const dataOf = (session: Pick<Session, 'keys' | 'get'> | undefined): unknown =>
  session && Object.fromEntries(session.keys().map((key) => [key, session.get(key)]))
const outcome = (work: Promise<unknown>): Promise<unknown> =>
  work.then(
    () => 'saved',
    (error) => error.code,
  )

function tokenOf({ token }: Session): string {
  if (token === undefined) throw new Error('A session that was saved has no token.')
  return token
}

async function reopen(sessions: SessionManager, saved: Session): Promise<Session> {
  const session = await sessions.open(tokenOf(saved))
  if (!session) throw new Error('A session that was saved could not be opened.')
  return session
}

async function listAll(sessions: SessionManager, query: { userId?: string }): Promise<string[]> {
  const handles: string[] = []
  let cursor: string | undefined
  do {
    const page = await sessions.list({ ...query, cursor, limit: 3 })
    assertSame(page.sessions.length <= 3, true, 'Whether a page keeps to its limit')
    handles.push(...page.sessions.map(({ handle }) => handle))
    cursor = page.cursor
  } while (cursor !== undefined)
  return handles.sort()
}

const everyStore: Record<string, (fixture: Fixture) => Promise<void>> = {
  async 'keeps any key and value, through a create and through a patch'({ sessions, other }) {
    const texts = [
      '',
      'a',
      'A',
      'a ',
      '123',
      'null',
      '$.a[0]',
      '__proto__',
      '"\'\\/%41?',
      'é🐝\u2028',
      '\0\ud800',
    ]
    const data = Object.fromEntries(texts.map((text) => [text, [text, { nothing: null }]]))
    const session = await reopen(other, await sessions.start(data, { userId: 'Zoë 🐝' }))
    assertSame([dataOf(session), session.userId], [data, 'Zoë 🐝'], 'The session as it was started')
    for (const text of texts) session.set(text, text)
    session.delete('a')
    await session.save()
    const expected = Object.fromEntries(
      texts.filter((text) => text !== 'a').map((text) => [text, text]),
    )
    assertSame(dataOf(await reopen(sessions, session)), expected, 'The session after a change')
  },

  async 'does not open a token that it never gave'({ sessions }) {
    const token = tokenOf(await sessions.start({ a: 1 }))
    const forged = `${token.slice(0, 10)}${token[10] === 'A' ? 'B' : 'A'}${token.slice(11)}`
    for (const text of [forged, token.slice(0, -4), '']) {
      assertSame(await sessions.exists(text), false, 'Whether it opens')
    }
  },

  async 'keeps the data through a regenerate'({ sessions, other }) {
    const session = await sessions.start({ a: 1 }, { userId: 7 })
    const { id } = session
    await session.regenerate()
    const found = await reopen(other, session)
    assertSame(
      [dataOf(found), found.userId, found.id === id],
      [{ a: 1 }, '7', false],
      'The regenerated session',
    )
  },

  async 'ends a session on time, unless it is extended'({ store, sessions }) {
    const brief = sessionManager({ store, maxAge: 4 })
    const [left, kept] = await Promise.all([brief.start({ a: 1 }), brief.start({ a: 2 })])
    const extended = await reopen(sessions, kept)
    await extended.extend()
    await sleep(Number(left.expiresAt) - Date.now() + 20)
    assertSame(
      await brief.exists(tokenOf(left)),
      false,
      'Whether the session that was left is still there',
    )
    await sessions.sweep()
    assertSame(dataOf(await reopen(sessions, extended)), { a: 2 }, 'The session that was extended')
  },
}

const serverStores: Record<string, (fixture: Fixture & { store: SessionStore }) => Promise<void>> =
  {
    async 'forgets the old id on regenerate, and the session on destroy'({ sessions, other }) {
      const session = await sessions.start({ a: 1 })
      const { id } = session
      await session.regenerate()
      assertSame(await other.exists(id), false, 'Whether the old id opens')
      assertSame(await other.destroy(session.id), true, 'Whether destroy found the new id')
      assertSame(await sessions.exists(session.id), false, 'Whether the destroyed session opens')
      assertSame(await sessions.destroy(session.id), false, 'Whether a second destroy found it')
    },

    async 'holds a session of 250 kB'({ sessions }) {
      const session = await sessions.start({ a: 1 })
      session.set('large', 'é'.repeat(125_000))
      await session.save()
      assertSame(
        (await reopen(sessions, session)).get('large') === 'é'.repeat(125_000),
        true,
        'Whether it came back',
      )
    },

    async 'never patches, lists or counts an expired session'({ store, sessions }) {
      const handle = 'e'.repeat(64)
      const record = {
        values: { a: '1' },
        userId: '1',
        createdAt: Date.now() - 2000,
        expiresAt: Date.now() - 1000,
      }
      await store.create(handle, record)
      assertSame(
        await store.patch(handle, { values: {}, expiresAt: Date.now() + 60_000 }, record),
        false,
        'What patch gave',
      )
      assertSame(
        [
          await listAll(sessions, {}),
          await listAll(sessions, { userId: '1' }),
          await sessions.count(),
        ],
        [[], [], 0],
        'What is live',
      )
      if (store.sweep) {
        assertSame(
          [await store.sweep(), await store.read(handle)],
          [1, undefined],
          'What a sweep did',
        )
      }
    },

    async "lists, counts and revokes sessions, each user's apart"({ sessions, other }) {
      const users = ['ann', 'ann', 'ann', 'ann', 'Ann', 'ann ', 'anna', undefined]
      const started = await Promise.all(users.map((userId) => sessions.start({ a: 1 }, { userId })))
      const handlesOf = (some: Session[]): unknown => some.map(({ handle }) => handle).sort()
      assertSame(
        [await listAll(other, {}), await other.count()],
        [handlesOf(started), 8],
        'All sessions',
      )
      assertSame(
        await listAll(other, { userId: 'ann' }),
        handlesOf(started.slice(0, 4)),
        "One user's sessions",
      )
      assertSame(await other.revoke('ann', { except: started[3] }), 3, 'How many were revoked')
      assertSame(
        await listAll(sessions, {}),
        handlesOf(started.slice(3)),
        'The sessions that are left',
      )
    },

    async 'follows a session that changes its user'({ sessions }) {
      const session = await sessions.start({ a: 1 })
      for (const userId of ['1', '2', undefined]) {
        session.userId = userId
        await session.save()
        const counts = await Promise.all(
          ['1', '2'].map(async (id) => (await listAll(sessions, { userId: id })).length),
        )
        assertSame(counts, [Number(userId === '1'), Number(userId === '2')], "Each user's sessions")
      }
    },
  }

const atomicStores: Record<string, (fixture: Fixture) => Promise<void>> = {
  async 'keeps all of 20 parallel writes'({ sessions, other }) {
    const session = await sessions.start()
    const copies = await Promise.all(
      Array.from({ length: 20 }, (_, index) => reopen(index % 2 ? sessions : other, session)),
    )
    for (const [index, copy] of copies.entries()) copy.set(`key${index}`, index)
    await Promise.all(copies.map((copy) => copy.save()))
    assertSame((await reopen(sessions, session)).keys().length, 20, 'How many keys were kept')
  },

  async 'lets no slow write undo a destroy or a regenerate'({ sessions, other }) {
    for (const end of ['destroy', 'regenerate'] as const) {
      const session = await sessions.start({ a: 1 })
      const slow = await reopen(other, session)
      await session[end]()
      slow.set('b', 2)
      assertSame(
        [await outcome(slow.save()), await sessions.exists(slow.id)],
        ['SESSION_ENDED', false],
        `A write after ${end}`,
      )
    }
  },

  async 'lets no slow regenerate undo a destroy'({ sessions, other }) {
    const session = await sessions.start({ a: 1 }, { userId: 1 })
    const slow = await reopen(other, session)
    await session.destroy()
    assertSame(
      [await outcome(slow.regenerate()), await sessions.count()],
      ['SESSION_ENDED', 0],
      'The outcome',
    )
  },

  async 'carries every acknowledged write through a regenerate that races with them'({
    sessions,
    other,
  }) {
    const session = await sessions.start({ first: true })
    const copies = await Promise.all(Array.from({ length: 10 }, () => reopen(other, session)))
    const writing = copies.map(async (copy, index) => {
      await sleep(index * 2)
      copy.set(`key${index}`, index)
      return (await outcome(copy.save())) === 'saved' ? [`key${index}`] : []
    })
    await writing[0]
    await session.regenerate()
    const saved = (await Promise.all(writing)).flat()
    assertSame((await reopen(sessions, session)).keys().sort(), ['first', ...saved], 'The keys')
  },
}

/**
 * The conformance checks for a session store, for any test runner. `open` gives a store for a name
 * that is new in each check: the same name must give the same sessions, and a new one none, as with
 * a key prefix or a table name.
 *
 * @example
 * const checks = sessionStoreChecks((prefix) => myStore(client, { prefix }))
 * for (const { name, run } of checks) test(name, run)
 */
export function sessionStoreChecks(open: (name: string) => Store | Promise<Store>): StoreCheck[] {
  function checks<Kind extends Store>(
    group: Record<string, (fixture: Fixture & { store: Kind }) => Promise<void>>,
    applies: (store: Store) => boolean,
  ): StoreCheck[] {
    return storeChecks(open, group, applies, (store, second) => ({
      store: store as Kind,
      sessions: sessionManager({ store }),
      other: sessionManager({ store: second }),
    }))
  }

  return [
    ...checks(everyStore, () => true),
    ...checks(serverStores, (store) => !('seal' in store)),
    ...checks(atomicStores, (store) => store.guarantees.atomic),
  ]
}
