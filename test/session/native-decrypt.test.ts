import { createApp } from 'skep'
import { node } from 'skep/node'
import { cookieStore } from 'skep/session'
import { expect, test, vi } from 'vitest'
import { secret, sessionApp } from './apps/app.ts'
import { visitor } from './visit.ts'

test("Node's own cipher opens what WebCrypto sealed, under an older secret too, and no changed or foreign cookie", async () => {
  const real = node({ env: {} })
  const host = { ...real, decrypt: vi.fn(real.decrypt) }
  const visitorOn = (secrets, cookie) =>
    visitor(
      sessionApp(
        { store: cookieStore({ secrets }), cookie },
        createApp(host, { log: { sinks: [] } }),
      ),
    )
  const [first, foreign] = [visitorOn([secret]), visitorOn([secret], { name: 'admin' })]
  await Promise.all([first('/set?key=a'), foreign('/set?key=a')])

  const visit = visitorOn(['a newer secret that is long enough to use', secret])
  const keysFor = async (cookie) => (await visit('/read', { cookie })).body.keys
  expect([await keysFor(first.cookie), host.decrypt.mock.calls.length]).toEqual([['a'], 2])
  expect(await keysFor(foreign.cookie.replace('admin', 'session'))).toEqual([])
  for (let at = 'session=1.'.length; at < first.cookie.length; at++) {
    const changed =
      first.cookie.slice(0, at) +
      (first.cookie[at] === 'A' ? 'B' : 'A') +
      first.cookie.slice(at + 1)
    expect([at, await keysFor(changed)]).toEqual([at, []])
  }
})
