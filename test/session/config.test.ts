import { parseConfig } from 'skep/config'
import { sessionOptions } from 'skep/session'
import { redisUrl } from 'skep/session/redis'
import { expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'

const providers = { sql: () => 'sql store', Custom: (setting) => `custom store at ${setting}` }
const optionsOf = (text) => sessionOptions(parseConfig(text), providers)

test('with no keys the first store is used, with the defaults', () => {
  expect(optionsOf('')).toEqual({ store: 'sql store', cookie: { sameSite: 'Lax', send: true } })
})

test("Beego's keys choose the store, the cookie and the lifetimes", () => {
  const text = `SessionProvider = custom\nSessionProviderConfig = "./tmp"\nSessionName = sid\nSessionGCMaxLifetime = 3600
    SessionCookieLifeTime = 0\nsessionabsolutelifetime = 12h\nsessioncookiesamesite = 3\nsessionenablesidinhttpheader = true`
  expect(optionsOf(text)).toEqual({
    store: 'custom store at ./tmp',
    maxAge: 3600,
    sweepEvery: 3600,
    absoluteMaxAge: 43_200,
    header: 'Beegosessionid',
    cookie: { name: 'sid', lifetime: 'browser', sameSite: 'Strict', send: true },
  })
})

test("Beego's JSON form replaces them", () => {
  const json =
    '{"cookieName":"go","gclifetime":60,"cookieLifeTime":90,"enableSetCookie":false,"secure":true,"ProviderConfig":"db:6379"}'
  expect(
    optionsOf(`sessionprovider = custom\nsessionname = other\nsessionconfig = ${json}`),
  ).toEqual({
    store: 'custom store at db:6379',
    maxAge: 60,
    sweepEvery: 60,
    cookie: { name: 'go', lifetime: 90, sameSite: 'Lax', secure: true, send: false },
  })
  expect(optionsOf('sessionconfig = {"gclifetime":60,"maxLifetime":120}').maxAge).toBe(120)
})

test.each([
  [
    'sessionprovider = redis',
    'app.conf:1: "sessionprovider" must be one of the stores that this app has (sql, custom), not "redis"',
  ],
  ['sessiongcmaxlifetime = -5', 'must be a number of seconds'],
  ['sessionconfig = {"providerConfig":hunter2}', '"sessionconfig" is not valid JSON'],
  ['sessionconfig = {"gclifetime":"60"}', 'must have a number for "gclifetime"'],
])('%s is refused', (text, message) => {
  const error = thrownBy(() => optionsOf(text))
  expect(error.message).toContain(message)
  expect(error.message).not.toContain('hunter2')
})

test.each([
  ['127.0.0.1:6379', 'redis://127.0.0.1:6379'],
  ['cache:6380, 100, p@ss/word', 'redis://:p%40ss%2Fword@cache:6380'],
  ['[::1]:6379,100,,2', 'redis://[::1]:6379/2'],
  ['rediss://cache', 'rediss://cache'],
])("Beego's Redis address %s", (text, url) => {
  expect(redisUrl(text)).toBe(url)
})

test.each(['', 'cache:6379,hunter2'])('the Redis address %j is refused unquoted', (text) => {
  expect(() => redisUrl(text)).toThrow(/^(?!.*hunter2).*must be host:port/)
})
