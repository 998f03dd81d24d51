import { type } from 'arktype'
import { expect, test } from 'vitest'
import { sentForm } from '../support/requests.ts'

test('arktype binds from a form, and undeclared keys are dropped', async () => {
  const schema = type({
    n: 'number.integer',
    on: 'boolean',
    tags: 'string[]',
    at: 'Date',
    id: 'bigint',
    'size?': "'s'|'m'",
  })
  expect(await sentForm(schema, 'n=1&tags=a&at=2026-01-01&id=5&size=&admin=1')).toEqual({
    value: { n: 1, on: false, tags: ['a'], at: new Date('2026-01-01'), id: 5n },
  })
  expect(await sentForm(schema, 'n=x&tags=a&at=2026-01-01&id=5')).toEqual({
    errors: { n: 'CHECK_FAILED' },
  })
})
