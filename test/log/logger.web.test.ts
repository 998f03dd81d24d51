import { createLogger, jsonSink, objectSink, textSink } from 'skep/log'
import { afterEach, describe, expect, test, vi } from 'vitest'

afterEach(() => vi.restoreAllMocks())

function capture(options = {}, sink = jsonSink) {
  const lines = []
  const log = createLogger({
    sinks: [sink({ write: (line) => lines.push(line), ...options })],
    ...options,
  })
  return { log, lines, last: () => JSON.parse(lines.at(-1)) }
}

describe('levels', () => {
  test('start at info, and change at run time for children too', () => {
    const { log, lines } = capture()
    const child = log.child({})
    const written = () => {
      for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'critical']) child[level]('x')
      return lines.splice(0).map((line) => JSON.parse(line).level)
    }
    expect(written()).toEqual(['info', 'warn', 'error', 'critical'])
    log.level = 'trace'
    expect(written()).toHaveLength(6)
    log.level = 'critical'
    expect([written(), child.level, child.enabled('error')]).toEqual([
      ['critical'],
      'critical',
      false,
    ])
    expect(() => Object.assign(log, { level: 'loud' })).toThrow('"loud" is not a log level')
  })

  test('a filtered call never looks at its fields', () => {
    const read = vi.fn()
    capture().log.debug('x', Object.defineProperty({}, 'costly', { get: read, enumerable: true }))
    expect(read).not.toHaveBeenCalled()
  })

  test('each sink has its own', () => {
    const [all, grave] = [[], []]
    const log = createLogger({
      sinks: [
        { write: (r) => all.push(r.message) },
        { level: 'error', write: (r) => grave.push(r.message) },
      ],
    })
    log.info('a')
    log.error('b')
    expect([all, grave]).toEqual([['a', 'b'], ['b']])
  })
})

describe('fields', () => {
  test("join the parent's, and cannot pose as the record's own", () => {
    const { log, last } = capture()
    log
      .child({ a: 1, b: 1 })
      .child({ b: 2 })
      .warn('Saved', { c: 3, level: 'info', message: 'forged' })
    expect(last()).toEqual({
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      ...{ level: 'warn', message: 'Saved', a: 1, b: 2, c: 3, _level: 'info', _message: 'forged' },
    })
  })

  test('an error keeps its name, message, stack, code and cause', () => {
    const { log, last } = capture()
    log.error(
      'Failed',
      Object.assign(new TypeError('outer', { cause: new Error('inner') }), { code: 'E1' }),
    )
    expect(last().error).toMatchObject({
      name: 'TypeError',
      message: 'outer',
      code: 'E1',
      cause: { message: 'inner' },
    })
    expect(last().error.cause.stack).toContain('logger.web.test.ts')
  })

  test('values that JSON cannot hold are written all the same', () => {
    const { log, last } = capture()
    const loop = { name: 'loop' }
    loop.self = loop
    const twice = { n: 1 }
    const broken = Object.defineProperty({}, 'x', { enumerable: true, get: () => JSON.parse('{') })
    log.info('x', {
      big: 2n ** 64n,
      loop,
      pair: [twice, twice],
      broken,
      bytes: new Uint8Array(3),
      set: new Set([Number.NaN]),
      at: new Date(0),
    })
    expect(last()).toMatchObject({
      big: '18446744073709551616',
      loop: { name: 'loop', self: '[circular]' },
      pair: [twice, twice],
      broken: { x: '[unreadable]' },
      bytes: '[3 bytes]',
      set: ['NaN'],
      at: '1970-01-01T00:00:00.000Z',
    })
  })

  test('a vast graph is cut short', () => {
    const { log, lines } = capture()
    let graph = {}
    for (let depth = 0; depth < 100; depth++) graph = { left: graph, right: graph }
    log.info('x', { graph })
    expect(lines[0]).toContain('[truncated]')
    expect(lines[0].length).toBeLessThan(1_000_000)
  })

  test('secrets are redacted at any depth, in any spelling and container', () => {
    const { log, lines, last } = capture({ redact: ['card_number'] })
    log.child({ Password: 'hunter2' }).info('Cannot reach postgres://ann:hunter2@db/app', {
      users: [{ profile: { access_token: 'hunter2', cardNumber: 'hunter2', passenger: 'Ann' } }],
      headers: new Headers({
        authorization: 'hunter2',
        cookie: 'hunter2',
        'x-api-key': 'hunter2',
        accept: '*/*',
      }),
      map: new Map([['clientSecret', 'hunter2']]),
      custom: { toJSON: () => ({ passwordHash: 'hunter2' }) },
      error: Object.assign(new Error('x'), { token: 'hunter2' }),
      url: new URL('https://ann:hunter2@example.com/'),
    })
    expect(lines[0]).not.toContain('hunter2')
    expect(last()).toMatchObject({
      Password: '[redacted]',
      users: [{ profile: { passenger: 'Ann' } }],
      headers: { accept: '*/*' },
    })
  })
})

describe('output', () => {
  test('text has a tag, and colour only when asked', () => {
    const plain = capture({}, textSink)
    plain.log.warn('Slow', { ms: 12, path: '/a', note: 'two words' })
    expect(plain.lines[0]).toMatch(/^\S+Z \[W\] Slow ms=12 path=\/a note="two words"$/)
    const coloured = capture({ color: true }, textSink)
    coloured.log.info('x')
    expect(coloured.lines[0]).toContain('\x1b[32m[I]\x1b[0m')
  })

  test.each([
    ['JSON', jsonSink],
    ['text', textSink],
  ])("a user's text cannot forge a %s line", (_, sink) => {
    const { log, lines } = capture({}, sink)
    const text = 'a\n[E] forged\r[E] forged\u2028[E] forged\x85\x1b[2J'
    log.info(text, { [text]: text, error: new Error(text, { cause: text }) })
    const [first, ...rest] = lines[0].split(/[\n\r\u2028\x85]/)
    expect(first).toContain('forged')
    expect(rest.filter((line) => !line.startsWith('    '))).toEqual([])
    expect(lines[0]).not.toContain('\x1b')
  })

  test("text keeps an error's own fields, and the errors that it gathers", () => {
    const { log, lines } = capture({}, textSink)
    const refused = Object.assign(new Error('no route'), { port: 5432, password: 'hunter2' })
    log.error('Failed', Object.assign(new AggregateError([refused]), { code: 'ECONNREFUSED' }))
    expect(lines[0]).toContain('code=ECONNREFUSED')
    expect(lines[0]).toContain('errors: Error: no route port=5432 password=[redacted]')
  })

  test('Workers Logs gets one object, through the console method of its level', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    createLogger({ sinks: [objectSink()] }).warn('x', { id: 1n, password: 'hunter2' })
    expect(warn.mock.calls).toEqual([
      [expect.objectContaining({ message: 'x', id: '1', password: '[redacted]' })],
    ])
  })

  test('a sink that throws or rejects is reported once and stops nothing', async () => {
    const report = vi.spyOn(console, 'error').mockImplementation(() => {})
    const kept = []
    const log = createLogger({
      sinks: [
        { write: () => JSON.parse('{') },
        { write: async () => JSON.parse('{') },
        { write: (record) => kept.push(record) },
      ],
    })
    log.info('a')
    log.info('b')
    await new Promise((resolve) => setTimeout(resolve))
    expect([kept.length, report.mock.calls.length]).toEqual([2, 2])
  })
})

test.each([
  ['disk full', 'disk full'],
  ['redis://:hunter2@cache', 'redis://:[redacted]@cache'],
  [0, 0],
  [false, false],
  [
    ['a', 'b'],
    ['a', 'b'],
  ],
  [new Date(0), '1970-01-01T00:00:00.000Z'],
  [new Map([['token', 'x']]), { token: '[redacted]' }],
])('%j in place of the fields is kept as detail', (given, detail) => {
  const records = []
  createLogger({ sinks: [{ write: (record) => records.push(record) }] }).error('Failed', given)
  expect(records).toEqual([{ time: expect.any(String), level: 'error', message: 'Failed', detail }])
})
