import type { DescMessage } from '@bufbuild/protobuf'
import { messageOf } from '../../base/errors.ts'
import type { Format } from '../core/format.ts'
import { malformed } from '../core/issues.ts'
import { checkLimit } from '../core/limits.ts'
import { parseJson } from '../wire/json.ts'
import { missingPeer } from './peer.ts'

const { fromBinary, toJsonString } = await import('@bufbuild/protobuf').catch(
  missingPeer('@bufbuild/protobuf'),
)

/**
 * Protobuf bodies of one message type. The message binds as its canonical JSON would: camelCase names,
 * enums by name, a Timestamp as a time, and zero values present. `maxSize` is 512 KiB by default.
 *
 * @example
 * const task = await bind(c, Task, 'json', protobuf(TaskSchema))
 */
export function protobuf(
  message: DescMessage,
  { maxSize = 512 * 1024 }: { maxSize?: number } = {},
): Format {
  return {
    types: [
      'application/protobuf',
      'application/x-protobuf',
      'application/vnd.google.protobuf',
      '+proto',
    ],
    read(bytes, _charset, settings) {
      // Two bytes can stand for an object, and the decoder has no limit on how many it makes.
      checkLimit(bytes.length, { maxSize }, 'maxSize')
      let text: string
      try {
        const decoded = fromBinary(message, bytes, { readUnknownFields: false })
        text = toJsonString(message, decoded, { alwaysEmitImplicit: true })
      } catch (cause) {
        throw malformed(
          `The body is not a valid ${message.typeName} message: ${messageOf(cause)}`,
          cause,
        )
      }
      return parseJson(text, settings)
    },
  }
}
