import type { Context } from 'hono'
import { type Bytes, concatBytes } from '../../base/bytes.ts'
import { addCleanup } from '../../base/cleanup.ts'
import type { Storage } from '../../base/storage.ts'
import type { Logger } from '../../log/logger.ts'
import { checkLimit, malformed } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings.ts'
import { signatureSize } from '../files/file-type.ts'
import { type Content, Upload } from '../files/upload.ts'
import { decodeBody, decodeValue } from './charset.ts'
import { ChunkList } from './chunk-list.ts'
import { Field } from './field.ts'
import { charsetOf, type HeaderValue, parseHeader } from './header.ts'
import { MultipartReader, type NextChunk } from './multipart.ts'
import { percentText } from './urlencoded.ts'

/** Browsers percent-encode these three in names, and nothing else. */
function unquote(name: string): string {
  return name.replace(/%(?:22|0d|0a)/gi, decodeURIComponent)
}

function fileNameOf({ parameters }: HeaderValue): string | undefined {
  const [, charset, encoded] = /^(.*?)'.*?'(.*)/.exec(parameters.get('filename*') ?? '') ?? []
  const name = encoded
    ? percentText(encoded.replaceAll('+', '%2B'), charset?.toLowerCase())
    : parameters.get('filename')
  return name && unquote(name)
}

/** Streams what is held of a part, and the rest of it, to temporary storage. */
async function spill(
  c: Context,
  storage: Storage,
  held: Bytes[],
  parts: MultipartReader,
): Promise<Content> {
  const key = `upload-${crypto.randomUUID()}`
  const head = concatBytes(
    held.slice(0, signatureSize).map((piece) => piece.subarray(0, signatureSize)),
  )
  let size = 0
  let failure: unknown
  async function pull(controller: ReadableStreamDefaultController<Bytes>) {
    try {
      const piece = held.shift() ?? (await parts.read())
      if (!piece) return controller.close()
      size += piece.length
      controller.enqueue(piece)
    } catch (error) {
      failure = error
      throw error
    }
  }
  const stored = storage.put(key, new ReadableStream({ pull }))
  const opening: Promise<unknown>[] = [stored]
  addCleanup(c, async () => {
    // A file that is open stays readable, so a response can still be streaming it.
    await Promise.allSettled(opening)
    // Not logOf, which would put the whole logger in a plain Hono app for this one line.
    const log: Pick<Logger, 'error'> = c.get('log') ?? console
    await storage
      .delete(key)
      .catch((error) => log.error('A temporary file was not removed.', { key, error }))
  })
  // A storage may wrap the stream's own error, which is the one that has a status.
  await stored.catch((error) => Promise.reject(failure ?? error))
  const open = () => {
    const file = storage.get(key)
    opening.push(file)
    return file
  }
  return { size, head, open }
}

export async function parseFormData(
  c: Context,
  next: NextChunk,
  type: HeaderValue,
  settings: BindingSettings,
) {
  const parts = new MultipartReader(next, type.parameters.get('boundary'))
  const root = new Field()
  // Text has room of its own, so that a file which just fits cannot push out the fields after it.
  const used = { text: 0, file: 0 }
  let keys = 0
  let files = 0
  for (let headers = await parts.nextPart(); headers; headers = await parts.nextPart()) {
    checkLimit(++keys, settings, 'maxKeys')
    const disposition = parseHeader(headers.get('content-disposition'))
    const partType = parseHeader(headers.get('content-type'))
    const key = disposition.parameters.get('name')
    if (key === undefined) {
      throw malformed('A part of the multipart body has no Content-Disposition with a name.')
    }
    const name = fileNameOf(disposition)
    const kind = name === undefined ? 'text' : 'file'
    used.text += key.length + (name?.length ?? 0) + partType.value.length
    checkLimit(used.text, settings, 'maxMemory')
    const held = new ChunkList()
    let spilled: Content | undefined
    for (let piece = await parts.read(); piece; piece = await parts.read()) {
      held.add(piece)
      if (kind === 'text') {
        checkLimit(used.text + held.length, settings, 'maxMemory')
      } else if (
        settings.temporary &&
        held.length >= signatureSize &&
        used.file + held.length > settings.maxMemory
      ) {
        spilled = await spill(c, settings.temporary, held.take(), parts)
      }
    }
    const raw = concatBytes(held.take())
    used[kind] += raw.length
    if (name === undefined) {
      const charset = charsetOf(partType) ?? charsetOf(type)
      const text = charset ? decodeBody(raw, charset) : decodeValue(raw)
      root.add(unquote(key), { text, raw }, settings)
    } else {
      // A file control with nothing chosen sends an empty part with an empty name.
      const file =
        name || spilled || raw.length > 0
          ? new Upload(name, partType.value, spilled ?? raw)
          : undefined
      if (file) checkLimit(++files, settings, 'maxFiles')
      root.add(unquote(key), { text: '', file }, settings)
    }
  }
  return root
}
