import { SkepError } from '../base/errors.ts'
import { decodeValue, encodeValue } from '../stores/values.ts'
import { maxValueBytes } from './entry.ts'

const holder = { name: 'cache', code: 'CACHE_VALUE' }

/** As a session's value, but undefined is kept too, as empty text: "not found" is worth caching. */
export function encode(value: unknown, key: string): string {
  return value === undefined ? '' : encodeValue(value, key, holder)
}

/** The caller states the type, since nothing that is stored can tell it. */
export function decode<Value>(text: string): Value {
  return (text === '' ? undefined : decodeValue(text)) as Value
}

export function tooLarge(key: string): SkepError {
  const message = `The cache value "${key}" takes more than ${maxValueBytes} bytes. Cache it in parts.`
  return new SkepError('CACHE_VALUE', message)
}
