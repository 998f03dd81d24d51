import { expect, test } from 'vitest'
import { launch } from '../support/runtimes.ts'

test('the health route and OpenTelemetry work on Deno', async () => {
  const deno = launch('deno', 'test/trace/deno.ts')
  await deno.exited
  const request = 'POST /members/:name'
  expect(JSON.parse(deno.output())).toEqual({
    answer: { status: 'ok' },
    spans: [
      ['GET /health', null],
      ['INSERT member', request],
      ['render member.tpl', request],
      [request, null],
    ],
  })
})
