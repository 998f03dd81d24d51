import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'

test('the dry run of a deploy names each remote step, and builds the Worker with its files and a secret', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['scripts/deploy.ts', '--dry-run'])
  expect(stdout).toMatch(
    /\(not run\): wrangler d1 create skep-blog.*\(not run\): .* migrate .*--remote.*conf\/app\.conf.*views\/layout\.tpl.*SESSION_SECRET/s,
  )
  expect(stdout).not.toContain('.sql')
})
