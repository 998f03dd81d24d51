import { execFile } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { startCloudflareApi } from '../support/cloudflare-api.ts'

test('the dry run of a deploy names each remote step, and builds the Worker with its files and a secret', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['scripts/deploy.ts', '--dry-run'])
  expect(stdout).toMatch(
    /\(not run\): wrangler d1 create skep-blog.*\(not run\): .* migrate .*--remote.*conf\/app\.conf.*views\/layout\.tpl.*SESSION_SECRET/s,
  )
  expect(stdout).not.toContain('.sql')
})

test('a deploy whose upload failed works when it is run again, and a later one keeps what is there', async () => {
  const account = await startCloudflareApi()
  const deploy = () =>
    promisify(execFile)(process.execPath, ['scripts/deploy.ts'], { env: account.env })
  const config = readFileSync('wrangler.toml', 'utf8')
  account.failing = /^PUT .*scripts\/skep-blog$|^POST .*\/versions$/
  await expect(deploy()).rejects.toThrow('The mock was told to fail')
  expect(account.namespaces).toHaveLength(1)

  account.failing = undefined
  await deploy()
  const { bindings } = account
  expect(bindings).toMatchObject({
    DB: { database_id: account.databases[0].uuid },
    SESSIONS: { namespace_id: account.namespaces[0].id },
    COVERS: { bucket_name: 'skep-blog-covers' },
    SESSION_SECRET: { text: expect.stringMatching(/^[\da-f]{64}$/) },
  })
  expect(account.sqlite.prepare('SELECT id FROM post').all()).toEqual([])

  await deploy()
  expect(account.bindings).toEqual(bindings)
  expect([account.databases.length, account.namespaces.length, account.buckets.length]).toEqual([
    1, 1, 1,
  ])
  expect([readFileSync('wrangler.toml', 'utf8'), existsSync('wrangler.deploy.json')]).toEqual([
    config,
    false,
  ])
}, 180_000)
