import { spawn, spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'

const fixtures = new URL('fixtures/', import.meta.url)
const tsc = fileURLToPath(new URL('../../node_modules/.bin/tsc', import.meta.url))

test('compiles right queries to exact types, and names the fault of each wrong one', () => {
  const { stdout } = spawnSync(tsc, ['-p', '.', '--pretty', 'false'], {
    cwd: fixtures,
    encoding: 'utf8',
  })
  const errors = stdout
    .split(/^(?=\S)/m)
    .map((text) => ({ place: /^\S+\(\d+/.exec(text)?.[0], text }))
  const expected = ['computed.ts', 'wrong.ts'].flatMap((file) =>
    readFileSync(new URL(file, fixtures), 'utf8')
      .split('\n')
      .flatMap((line, at) => {
        const message = /\S +\/\/ (.+)$/.exec(line)?.[1]
        return message ? { place: `${file}(${at + 1}`, text: expect.stringContaining(message) } : []
      }),
  )
  expect(expected.length).toBeGreaterThan(40)
  expect(errors).toEqual(expected)
})

/** Just enough of a client for the language server protocol. */
function languageServer() {
  const server = spawn(tsc, ['--lsp', '--stdio'], {
    cwd: fixtures,
    stdio: ['pipe', 'pipe', 'ignore'],
  })
  const waiting = new Map()
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message })
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`)
  }
  let unread = Buffer.alloc(0)
  server.stdout.on('data', (data) => {
    unread = Buffer.concat([unread, data])
    for (;;) {
      const start = unread.indexOf('\r\n\r\n') + 4
      const end = start + Number(/\d+/.exec(unread.toString('latin1', 0, start))?.[0])
      if (!(end <= unread.length)) return
      const { id, method, result } = JSON.parse(unread.toString('utf8', start, end))
      unread = unread.subarray(end)
      if (!method) {
        waiting.get(id)(result)
      } else if (id !== undefined) send({ id, result: null })
    }
  })
  const ask = (method, params?) =>
    new Promise((resolve) =>
      send({ id: waiting.set(waiting.size + 1, resolve).size, method, params }),
    )
  return {
    ask,
    tell: (method, params?) => send({ method, params }),
    stop: () => server.stdin.end(),
  }
}

describe('an editor', () => {
  let server
  beforeAll(async () => {
    server = languageServer()
    await server.ask('initialize', {
      processId: process.pid,
      rootUri: fixtures.href,
      capabilities: {},
    })
    server.tell('initialized', {})
  })
  afterAll(() => server.stop())

  test.each([
    ['db.Post.filter({ | })', ['body', 'user', 'tags'], ['user__name']],
    [
      'db.Post.filter({ user__| })',
      ['user__name', 'user__profile', 'user__isnull'],
      ['user__profile__age'],
    ],
    ['db.Post.filter({ id: 1, user__profile__a| })', ['user__profile__age'], []],
    ['db.Post.exclude({ body__| })', ['body__icontains', 'body__in'], []],
    ['db.Post.filter({ views__| })', ['views__gte'], ['views__icontains']],
    ['db.Post.filter(or({ id: 1 }, { tags__| }))', ['tags__name', 'tags__posts'], []],
    ['db.Post.filter(or({ id: 1 }, not({ user__| })))', ['user__name'], []],
    ["db.Post.orderBy('-user__|')", ['-user__name'], []],
    ["db.Post.valuesList('id', 'user__profile__|')", ['user__profile__age'], []],
    ["db.Post.related('user__|')", ['user__profile'], ['user__name']],
  ])('completes %s', async (code, offered, withheld) => {
    const uri = new URL('right.ts', fixtures).href
    const text = `import { not, or } from 'skep/orm'\nimport { db } from './blog.ts'\n${code.replace('|', '')}\n`
    server.tell('textDocument/didOpen', {
      textDocument: { uri, languageId: 'typescript', version: 1, text },
    })
    const answer = await server.ask('textDocument/completion', {
      textDocument: { uri },
      position: { line: 2, character: code.indexOf('|') },
    })
    server.tell('textDocument/didClose', { textDocument: { uri } })
    const labels = (answer?.items ?? []).map(({ label }) => label.replace(/\?$/, ''))
    expect(labels).toEqual(expect.arrayContaining(offered))
    expect(labels.filter((label) => withheld.includes(label))).toEqual([])
  })
})
