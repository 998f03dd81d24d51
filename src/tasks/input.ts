// An input is stored as it was given, and not as its schema returns it. A schema that transforms
// might not accept its own output when the task runs.

import { utf8 } from '../base/bytes.ts'
import { messageOf, SkepError } from '../base/errors.ts'
import { decodeValue, encodeValue } from '../stores/values.ts'
import type { Definition } from './definition.ts'

/** A worker holds the inputs of all its running tasks at once. */
export const maxInputBytes = 256_000

function refuse({ name }: Definition, why: string, cause?: unknown): never {
  throw new SkepError('TASK_INPUT', `The input of the task "${name}" ${why}`, { cause })
}

/** What the task's schema makes of an input. */
function validate(definition: Definition, given: unknown): unknown {
  if (!definition.input) return given
  const result = definition.input['~standard'].validate(given)
  if (result instanceof Promise) {
    result.catch(() => {})
    refuse(definition, 'has an asynchronous schema, which a batch cannot wait for.')
  }
  if (!result.issues) return result.value
  const problems = result.issues.map(({ path = [], message }) => {
    const steps = path.map((step) => String(typeof step === 'object' ? step.key : step))
    return steps.length > 0 ? `${steps.join('.')}: ${message}` : message
  })
  return refuse(definition, `is not valid. ${problems.join(' ')}`)
}

function encode(definition: Definition, given: unknown): string {
  try {
    return encodeValue(given, 'input', { name: 'task', code: 'TASK_INPUT' })
  } catch (cause) {
    return refuse(definition, `cannot be stored. ${messageOf(cause)}`, cause)
  }
}

/** The text to store for an input, or null if there is none. */
export function writeInput(definition: Definition, given: unknown): string | null {
  validate(definition, given)
  if (given === undefined) return null
  const text = encode(definition, given)
  if (utf8(text).length > maxInputBytes) {
    refuse(definition, `is over ${maxInputBytes} bytes. Store the data, and give the task its id.`)
  }
  return text
}

/** The value that the handler gets. */
export function readInput(definition: Definition, text: string | null): unknown {
  return validate(definition, text === null ? undefined : decodeValue(text))
}
