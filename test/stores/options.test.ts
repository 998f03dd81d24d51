import { cachePages, createCache, memoryCache } from 'skep/cache'
import { health } from 'skep/health'
import { createLimiter, memoryCounters, rateLimit } from 'skep/limit'
import { createMailer, mail, outbox } from 'skep/mail'
import { resend } from 'skep/mail/resend'
import { expect, test } from 'vitest'

const pages = { store: memoryCache(), ttl: 60 }
const cache = createCache(memoryCache())
const limit = { store: memoryCounters(), max: 1, per: 60 }
const transport = outbox()

test.each([
  ['CACHE_OPTION', '"tag"', () => cachePages({ ...pages, tag: ['posts'] })],
  ['CACHE_OPTION', '"tag"', () => cache.set('k', 1, { ttl: 60, tag: ['posts'] })],
  ['CACHE_OPTION', '"stael"', () => cache.getOrSet('k', { ttl: 60, stael: 5 }, () => 1)],
  ['CACHE_OPTION', 'It takes timeout, lease', () => createCache(memoryCache(), { prefix: 'a' })],
  ['CACHE_OPTION', 'a boolean', () => cachePages({ ...pages, ignoreCookies: 'false' })],
  ['LIMIT_OPTION', '"onOutgae"', () => rateLimit({ ...limit, onOutgae: 'refuse' })],
  ['LIMIT_OPTION', '"timout"', () => createLimiter({ ...limit, name: 'a', timout: 1 })],
  ['HEALTH_OPTION', '"optinal"', () => health({}, { optinal: [] })],
  ['MAIL_OPTION', '"form"', () => mail({ transport, form: 'a@example.com' })],
  ['MAIL_OPTION', 'no option "dev"', () => createMailer({ transport, dev: true })],
  [
    'MAIL_OPTION',
    'no option "baseUrl"',
    () => resend({ apiKey: 'a', baseUrl: 'http://localhost' }),
  ],
])('an option that would be ignored or misread is refused with %s: %s', async (code, hint, use) => {
  await expect(async () => use()).rejects.toMatchObject({
    code,
    message: expect.stringContaining(hint),
  })
})
