// Hostile input at its size limit, in a process with less heap than a Workers isolate has.
import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'

/**
 * Runs cases, and gives how many finished. A case that dies or answers 500 fails the test by name.
 */
function run(...options) {
  const flags = ['--max-old-space-size=96', '--max-semi-space-size=4']
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    [...flags, 'test/limits/run.ts', ...options],
    {
      encoding: 'utf8',
      timeout: 110_000,
    },
  )
  expect(status, `${stdout.slice(-200)}\n${stderr.slice(0, 600)}`).toBe(0)
  return stdout.trim().split('\n').length
}

test.each([
  ['a form of plus signs', /^form as string: .* then "\+"/],
  ['base64 of hyphens', /^JSON as bytes: .* then "-"/],
  ['JSON in many fields of a form', /^form as lists: "" then "a\.0=\[/],
  ['empty rows for a third-party schema', /^form of many keys as zodRows/],
  ['XML with Windows line ends, or a late error', /^XML as string: .* then "(?:\\r\\n|#|\\t)"$/],
  ['bad YAML escapes', /^YAML as string: .* then "\\\\q"/],
  ['empty Protobuf messages', /^Protobuf FileDescriptorProto: "" then "\\"\\u0000"/],
  ['an export of long rows', /^export of long posts by key/],
])('%s does not exhaust the heap', (_, pattern) => {
  expect(run('--match', pattern.source)).toBeGreaterThan(0)
})

test('nor does a fixed sample of all the other repeated tokens', () => {
  expect(run('--match', '^(?!export)', '--sample', '60')).toBeGreaterThanOrEqual(60)
})
