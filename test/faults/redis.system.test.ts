import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { Redis as Upstash } from '@upstash/redis'
import { Redis } from 'ioredis'
import { sessionManager } from 'skep/session'
import { redisStore } from 'skep/session/redis'
import { upstashStore } from 'skep/session/upstash'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { sessionApp } from '../session/apps/app.ts'
import { visitor } from '../session/visit.ts'
import { startUpstashBridge, upstashToken } from '../support/bridges/upstash.ts'
import { startServer } from '../support/runtimes.ts'
import { findRedis } from '../support/servers.ts'
import { acrossRestart, failuresIn, isOk } from './load.ts'

const startRedis = findRedis()

describe.skipIf(!startRedis)('sessions in Redis', () => {
  let redis
  let bridge
  beforeAll(async () => {
    redis = await startRedis({ durable: true })
    bridge = await startUpstashBridge(redis.url)
  })
  afterAll(() => bridge.stop().then(redis.stop))

  const upstash = (options) =>
    upstashStore(
      new Upstash({ url: bridge.url, token: upstashToken, enableTelemetry: false, ...options }),
    )

  test.each(['redis', 'ioredis', 'upstash'])(
    'outlive a kill under load, through %s',
    async (STORE) => {
      const env = {
        STORE,
        BACKEND: STORE === 'upstash' ? bridge.url : redis.url,
        APP_RUNMODE: 'prod',
      }
      const app = await startServer('node', 'test/faults/redis-node.ts', env)
      onTestFinished(() => app.stop())
      const headers = {
        cookie: (await fetch(`${app.url}/login`)).headers.get('set-cookie').split(';')[0],
      }
      const answers = await acrossRestart(redis, (at) =>
        fetch(`${app.url}/set?key=k${at}`, { headers }),
      )
      expect(failuresIn(answers)).toEqual(['503 SESSION_STORE_FAILED'])
      const { keys, userId } = await (await fetch(`${app.url}/read`, { headers })).json()
      expect([
        userId,
        answers.filter(({ at, status }) => isOk(status) && !keys.includes(`k${at}`)),
      ]).toEqual(['ann', []])
    },
  )

  test.each(['hang', 'fail', 'drop'])(
    'answer 503 on a %s of Upstash, and are not lost',
    async (fault) => {
      const visit = visitor(sessionApp({ store: upstash({ retry: false }), timeout: 0.5 }))
      await visit('/login')
      bridge.fault = (request) => JSON.stringify(request.body).includes('struck') && fault
      const failed = await visit('/set?key=struck').finally(() => {
        bridge.fault = undefined
      })
      expect(failed.status).toBe(503)
      expect((await visit('/read')).body).toEqual({
        userId: 'ann',
        keys: fault === 'drop' ? ['struck'] : [],
      })
    },
  )

  /**
   * Each gives a store that loses the first reply about `word`, and sends the command again after
   * `pauseFor()`.
   */
  const resending = {
    async upstash(word, pauseFor) {
      let seen = 0
      bridge.fault = (request) => JSON.stringify(request.body).includes(word) && !seen++ && 'drop'
      onTestFinished(() => {
        bridge.fault = undefined
      })
      return upstash({ retry: { retries: 1, backoff: pauseFor } })
    },
    async ioredis(word, pauseFor) {
      let seen = 0
      const proxy = createServer((near) => {
        const far = connect(Number(new URL(redis.url).port), '127.0.0.1')
        let losing = false
        near.on('data', (data) => (losing ||= data.includes(word) && !seen++)).pipe(far)
        far.on('data', (data) => (losing ? near.destroy() : near.write(data)))
        near.on('close', () => far.destroy())
      })
      await once(proxy.listen(0, '127.0.0.1'), 'listening')
      const client = new Redis(proxy.address().port, '127.0.0.1', { retryStrategy: pauseFor })
      onTestFinished(() => {
        client.disconnect()
        proxy.close()
      })
      return redisStore(client)
    },
  }

  test.each(Object.keys(resending))('apply a save once when %s sends it again', async (client) => {
    const other = visitor(sessionApp({ store: upstash({ retry: false }) }))
    await other('/login')
    let later
    const store = await resending[client]('first-save', () => {
      later ??= other('/set?key=step&value=second-save')
      return 300
    })
    const first = Object.assign(visitor(sessionApp({ store })), { cookie: other.cookie })
    expect([(await first('/set?key=step&value=first-save')).status, (await later).status]).toEqual([
      200, 200,
    ])
    const session = await sessionManager({ store }).open(other.cookie.split('=')[1])
    expect(session.get('step')).toBe('second-save')
  })
})
