import { readFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { cloudflareTest } from '@cloudflare/vitest-plugin'
import { defineConfig } from 'vitest/config'
import { offline } from './scripts/run.ts'

Object.assign(process.env, offline)

const { exports } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'))

// Tests import the public entries, which resolve to the source so that the inner loop needs no
// build.
const alias = Object.entries<string>(exports).map(([entry, built]) => ({
  find: new RegExp(`^skep${entry.slice(1)}$`),
  replacement: fileURLToPath(
    new URL(built.replace('dist/', '').replace(/\.js$/, '.ts'), import.meta.url),
  ),
}))

const workerd = cloudflareTest({
  miniflare: {
    compatibilityDate: '2026-12-01',
    d1Databases: ['DB'],
    kvNamespaces: ['KV'],
    r2Buckets: ['BUCKET'],
  },
})

const setupFiles = ['test/support/swallowed-assertions.ts']

// A file's suffix says where it runs: see CONTRIBUTING.md.
export default defineConfig({
  test: {
    // The default spares a core, but these tests mostly wait for servers.
    maxWorkers: Math.min(availableParallelism(), 4),
    coverage: { include: ['{src,adapters,cli}/**/*.ts'], reporter: ['text-summary', 'html'] },
    projects: [
      {
        resolve: { alias },
        test: {
          name: 'quick',
          setupFiles,
          include: ['test/**/*.test.ts'],
          exclude: ['**/*.{workerd,system}.test.ts'],
          testTimeout: 30_000,
        },
      },
      {
        resolve: { alias },
        plugins: [workerd],
        test: {
          name: 'workerd',
          setupFiles,
          include: ['test/**/*.{web,workerd}.test.ts'],
          testTimeout: 60_000,
        },
      },
      {
        resolve: { alias },
        test: {
          name: 'system',
          setupFiles,
          include: ['test/**/*.system.test.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
    ],
  },
})
