import { sessionStoreChecks } from 'skep/testing'
import { test } from 'vitest'

/**
 * Declares the conformance checks as tests, leaving out those for promises that the store does not
 * make.
 */
export function conforms(open) {
  for (const { name, run } of sessionStoreChecks(open)) test.concurrent(name, run)
}
