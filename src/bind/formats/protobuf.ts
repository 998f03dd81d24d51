import type { DescField, DescMessage } from '@bufbuild/protobuf'
import { HttpError, messageOf } from '../../base/errors.ts'
import { malformed } from '../core/issues.ts'
import { checkLimit } from '../core/limits.ts'
import type { BindingSettings, Format } from '../core/settings-types.ts'
import { parseJson } from '../wire/json.ts'
import { missingPeer } from './peer.ts'

const { fromBinary, toJsonString } = await import('@bufbuild/protobuf').catch(
  missingPeer('@bufbuild/protobuf'),
)

const { BinaryReader, WireType } = await import('@bufbuild/protobuf/wire').catch(
  missingPeer('@bufbuild/protobuf'),
)

/**
 * The type of the message inside a field, or inside the field with this number of a map's entry.
 */
function innerMessage(
  parent: DescMessage | DescField,
  number: number,
): DescMessage | DescField | undefined {
  if (parent.kind === 'field') return number === 2 ? parent.message : undefined
  const field = parent.fields.find((candidate) => candidate.number === number)
  return field?.fieldKind === 'map' ? field : field?.message
}

/**
 * How many values a message has in JSON even when it is empty: itself, and each list, map and zero
 * value.
 */
function valuesWhenEmpty(type: DescMessage | DescField): number {
  if (type.kind === 'field') return 1
  const implicitPresence = 2
  return 1 + type.fields.filter((field) => field.presence === implicitPresence).length
}

/**
 * Two bytes can stand for a message with many fields, and the decoder has no limit on how many it
 * makes. So they are counted first, which takes no memory.
 */
function checkValueCount(root: DescMessage, bytes: Uint8Array, settings: BindingSettings): void {
  let count = 0

  function visit(
    type: DescMessage | DescField,
    reader: InstanceType<typeof BinaryReader>,
    depth: number,
  ): void {
    count += valuesWhenEmpty(type)
    checkLimit(count, settings, 'maxKeys')
    // A well-known type such as Value takes up to three messages for each level of its JSON.
    checkLimit(depth / 3, settings, 'maxDepth')
    while (reader.pos < reader.len) {
      const [number, wireType] = reader.tag()
      if (wireType === WireType.EndGroup) return
      const inner = innerMessage(type, number)
      if (inner && wireType === WireType.LengthDelimited) {
        visit(inner, new BinaryReader(reader.bytes()), depth + 1)
      } else if (inner && wireType === WireType.StartGroup) {
        visit(inner, reader, depth + 1)
      } else {
        reader.skip(wireType, number)
      }
    }
  }

  visit(root, new BinaryReader(bytes), 1)
}

/**
 * Protobuf bodies of one message type. The message binds as its canonical JSON would: camelCase
 * names, enums by name, a Timestamp as a time, and zero values present. `maxSize` is 512 KiB by
 * default.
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
      checkLimit(bytes.length, { maxSize }, 'maxSize')
      let text: string
      try {
        checkValueCount(message, bytes, settings)
        const decoded = fromBinary(message, bytes, { readUnknownFields: false })
        text = toJsonString(message, decoded, { alwaysEmitImplicit: true })
      } catch (cause) {
        if (cause instanceof HttpError) throw cause
        throw malformed(
          `The body is not a valid ${message.typeName} message: ${messageOf(cause)}`,
          cause,
        )
      }
      return parseJson(text, settings)
    },
  }
}
