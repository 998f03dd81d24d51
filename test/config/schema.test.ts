import { t } from 'skep/bind'
import { bindConfig, parseConfig } from 'skep/config'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { thrownBy } from '../support/apps.ts'

const Settings = z.object({
  appName: z.string(),
  perPage: z.int().min(1).default(10),
  ratio: z.number().nullable().optional(),
  ports: z.array(z.int()).default([]),
  db: z.object({ url: z.url(), debug: z.boolean().default(false), timeout: z.int() }),
  mail: z.object({ from: z.email() }).optional(),
  maxMemory: z.int().optional(),
})
const units = { durations: ['db::timeout'], sizes: ['maxmemory'] }

test('gives a typed object, reading each key as its declared type', () => {
  const text =
    'appname = 007\nratio = .5\nports = 1; 2\nmaxmemory = 1KiB\n[db]\ntimeout = 2s\ndebug = on'
  expect(
    bindConfig(parseConfig(text, { env: { APP_DB__URL: 'libsql://db' } }), Settings, units),
  ).toEqual({
    appName: '007',
    perPage: 10,
    ratio: 0.5,
    ports: [1, 2],
    maxMemory: 1024,
    db: { url: 'libsql://db', debug: true, timeout: 2000 },
  })
})

test('reports every problem at once, each with its place', () => {
  const config = parseConfig(
    'perpage = 0\nports = 1; x\n[db]\nurl = ${DB_URL}\ntimeout = soon\n[mail]\nfrom = me',
  )
  const { code, message } = thrownBy(() => bindConfig(config, Settings, units))
  expect(code).toBe('CONFIG_INVALID')
  expect(message.split('\n')).toEqual([
    'The config has 6 problems:',
    expect.stringContaining('"appName" has no value'),
    expect.stringContaining('app.conf:2: "ports" must be a list'),
    expect.stringContaining('app.conf:4: "db::url" needs the variable DB_URL'),
    expect.stringContaining('app.conf:5: "db::timeout" must be a duration'),
    expect.stringContaining('app.conf:1: "perPage": Too small'),
    expect.stringContaining('app.conf:7: "mail::from": Invalid email'),
  ])
})

test("keeps a secret out of the schema's own message", () => {
  const schema = z.object({
    apiKey: z.string().min(20, { error: (issue) => `${issue.input} is short` }),
  })
  expect(() => bindConfig(parseConfig('apikey = hunter2'), schema)).toThrow(
    '"apiKey": [redacted] is short',
  )
})

test.each([
  [
    't',
    t.object({
      id: t.int64(),
      from: t.datetime(),
      db: t.object({ pool: t.int().default(2), tls: t.bool() }),
    }),
  ],
  [
    'valibot',
    v.object({
      id: v.bigint(),
      from: v.date(),
      db: v.object({ pool: v.optional(v.number(), 2), tls: v.boolean() }),
    }),
  ],
])('a schema of %s binds too', (_, schema) => {
  const config = parseConfig('id = 9007199254740993\nfrom = 2026-01-02\n[db]\ntls = yes')
  expect(bindConfig(config, schema)).toEqual({
    id: 9007199254740993n,
    from: new Date('2026-01-02'),
    db: { pool: 2, tls: true },
  })
})
