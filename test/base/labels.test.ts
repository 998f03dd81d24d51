import { expect, test } from 'vitest'
import { humanize, pluralize } from '../../src/base/labels.ts'

test.each([
  ['createdAt', 'Created at'],
  ['first_name', 'First name'],
  ['first-name', 'First name'],
  ['author__name', 'Author name'],
  ['userId', 'User ID'],
  ['line2Text', 'Line2 text'],
  ['VAT', 'VAT'],
  ['_private', 'Private'],
])('%s is labelled "%s"', (name, label) => {
  expect(humanize(name)).toBe(label)
})

test.each([
  ['post', 'posts'],
  ['category', 'categories'],
  ['day', 'days'],
  ['box', 'boxes'],
  ['address', 'addresses'],
  ['Status', 'Statuses'],
  ['analysis', 'analyses'],
  ['settings', 'settings'],
])('the plural of %s is %s', (name, plural) => {
  expect(pluralize(name)).toBe(plural)
})
