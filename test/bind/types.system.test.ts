import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'

test('handlers and hc infer their types from the declarations', () => {
  const { stdout, status } = spawnSync('node_modules/.bin/tsc', ['-p', 'test/bind'], {
    encoding: 'utf8',
  })
  expect([stdout, status]).toEqual(['', 0])
})
