import { spawnSync } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((path) => ({ path, text: readFileSync(path, 'utf8') }))

// Each block is a module of its own. One that starts with a comment such as `// src/schema.ts` has
// that path among the page's files, so that later blocks can import it.
const blocks = pages.flatMap(({ path, text }) =>
  Array.from(text.matchAll(/^```ts\n(.*?)^```/gms), ({ 1: code, index }) => {
    const line = text.slice(0, index).split('\n').length
    return { code, file: join(path, /^\/\/ ([\w/-]+\.ts)\b/.exec(code)?.[1] ?? `line-${line}.ts`) }
  }),
)

test('every TypeScript block in the README and docs/ type-checks against the built package', () => {
  // Inside the package, so that its own name resolves.
  mkdirSync('.data', { recursive: true })
  const folder = mkdtempSync('.data/docs-')
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const write = (file, text) => {
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), text)
  }
  for (const { file, code } of blocks) write(file, code)
  write(
    'bindings.d.ts',
    'declare namespace Cloudflare { interface Env { DB: D1Database; KV: KVNamespace; BUCKET: R2Bucket; SESSIONS: DurableObjectNamespace; COUNTERS: DurableObjectNamespace; HYPERDRIVE: Hyperdrive; EMAIL: SendEmail } }',
  )

  const onWorkers = ({ code }) =>
    /cloudflare:workers|\b(?:D1Database|KVNamespace|R2Bucket|Hyperdrive)\b/.test(code)
  const programs = [
    {
      types: ['node'],
      lib: ['es2023', 'webworker'],
      files: blocks.filter((block) => !onWorkers(block)),
    },
    {
      types: ['@cloudflare/workers-types'],
      lib: ['es2023'],
      files: [...blocks.filter(onWorkers), { file: 'bindings.d.ts' }],
    },
  ]
  for (const { types, lib, files } of programs) {
    const compilerOptions = { types, lib, moduleDetection: 'force', resolveJsonModule: true }
    write(
      'tsconfig.json',
      JSON.stringify({
        extends: '../../tsconfig.json',
        compilerOptions,
        include: [],
        files: files.map(({ file }) => file),
      }),
    )
    const { stdout, status } = spawnSync('node_modules/.bin/tsc', ['-p', folder], {
      encoding: 'utf8',
    })
    expect([stdout, status, files.length > 1]).toEqual(['', 0, true])
  }
})

test('no example needs a cast', () => {
  const casts = /\bas (?:any|unknown|never|string|number|[A-Z]\w*)\b(?!.*\bfrom ')|: any\b/
  expect(
    blocks.filter(({ code }) => casts.test(code.replace(/\/\/.*/g, ''))).map(({ file }) => file),
  ).toEqual([])
})

test('every link within the docs leads somewhere', () => {
  const anchorsOf = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = pages.flatMap(({ path, text }) =>
    Array.from(
      text
        .replace(/^```.*?^```|`[^`\n]*`/gms, '')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
    )
      .filter(([, target, anchor]) => {
        const file = target ? join(dirname(path), target) : path
        return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor))
      })
      .map(([link]) => `${path}: ${link}`),
  )
  expect(broken).toEqual([])
})

test('every error code is in a table', () => {
  const sources = ['src', 'adapters', 'cli'].flatMap((root) =>
    readdirSync(root, { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => readFileSync(join(root, name), 'utf8')),
  )
  const codes = new Set(
    Array.from(
      sources.join('').matchAll(/(?:Error\(\s*|code: )'([A-Z]+(?:_[A-Z]+)+)'/g),
      ([, code]) => code,
    ),
  )
  const tables = pages
    .flatMap(({ text }) => text.split('\n').filter((line) => line.startsWith('|')))
    .join('\n')
  expect(codes).toContain('CONFIG_MISSING')
  expect([...codes].filter((code) => !tables.includes(code))).toEqual([])
})
