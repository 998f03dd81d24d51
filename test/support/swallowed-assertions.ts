// Runs before every test file. An `expect` that fails inside a route's handler, a log sink or a
// `catch` throws into code that carries on, so its test would pass. This fails that test.
import { afterEach, chai, vi } from 'vitest'

const failures = []
/** How many `vi.waitFor` calls are running. Their assertions are meant to fail until they pass. */
let waiting = 0

const { prototype } = chai.Assertion
for (const name of Object.getOwnPropertyNames(prototype).filter((key) => /^to[A-Z]/.test(key))) {
  const matcher = prototype[name]
  // As a helper, it stays out of a failure's stack trace.
  prototype[name] = vi.defineHelper(function (...args) {
    try {
      return matcher.apply(this, args)
    } catch (error) {
      if (waiting === 0) failures.push(error)
      throw error
    }
  })
}

const { waitFor } = vi
vi.waitFor = (...args) => {
  waiting++
  return waitFor(...args).finally(() => waiting--)
}

afterEach(({ task }) => {
  const [swallowed] = failures.splice(0)
  if (swallowed && task.result.state !== 'fail') {
    throw new Error('An assertion failed, and something caught its error.', { cause: swallowed })
  }
})
