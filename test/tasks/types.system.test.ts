import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'

test("a task's input and context are typed, for its handler and for enqueue", () => {
  const checked = spawnSync('node_modules/.bin/tsc', ['-p', 'test/tasks/fixtures'])
  expect([String(checked.stdout), checked.status]).toEqual(['', 0])
})
