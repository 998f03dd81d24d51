import type { Bytes } from '../../base/bytes.ts'
import { SkepError } from '../../base/errors.ts'
import type { Storage, StoredFile } from '../../base/storage.ts'
import { decodeText } from '../../base/text.ts'
import { detectType, typesByExtension, unknownType } from './file-type.ts'

/** A file that waits in temporary storage. */
export interface TemporaryFile {
  readonly size: number
  /** Its first bytes, which show its type. */
  readonly head: Bytes
  open(): Promise<StoredFile | undefined>
}

const folders = /^.*[/\\]/s
/** Control characters, and the marks that reverse text and so can disguise an extension. */
const invisible = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu

/**
 * An uploaded file, in memory or in temporary storage. It can be read any number of times until the
 * request ends.
 */
export class Upload {
  /**
   * The client's name for the file, without folders or control characters. Show it; never make a
   * path of it.
   */
  readonly name: string
  /** The media type that the client gave. */
  readonly type: string
  /**
   * The media type as far as the content confirms it. This is what `accept` checks and `save`
   * records.
   */
  readonly detectedType: string
  readonly size: number
  readonly #content: Bytes | TemporaryFile

  constructor(name: string, type: string, content: Bytes | TemporaryFile) {
    this.name = name.replace(folders, '').replace(invisible, '')
    this.type = type || unknownType
    const { size, head } =
      content instanceof Uint8Array ? { size: content.length, head: content } : content
    this.size = size
    this.detectedType = detectType(head, this.type, this.name)
    this.#content = content
  }

  /** The content as a stream, which never holds a large file whole. */
  stream(): ReadableStream<Bytes> {
    const content = this.#content
    if (content instanceof Uint8Array) return new Blob([content]).stream()
    const reader = content.open().then((file) => {
      if (file) return file.body.getReader()
      throw new SkepError(
        'UPLOAD_GONE',
        'An upload was read after its request ended. Save it first.',
      )
    })
    // The reader of the stream gets this error. If nobody reads, it must not be an unhandled one.
    reader.catch(() => {})
    return new ReadableStream({
      async pull(controller) {
        const { value } = await (await reader).read()
        if (value) {
          controller.enqueue(value)
        } else {
          controller.close()
        }
      },
      cancel: async (reason) => (await reader).cancel(reason),
    })
  }

  /** The whole content. */
  async bytes(): Promise<Bytes> {
    return new Uint8Array(await new Response(this.stream()).arrayBuffer())
  }

  /** The whole content as text, whether it was saved in UTF-8, UTF-16 or Windows-1252. */
  async text(): Promise<string> {
    return decodeText(await this.bytes(), this.name)
  }

  /**
   * Streams the file to a storage, under a new random key that it returns. `folder` starts the key.
   *
   * @example
   * const key = await cover.save(storage, 'covers') // 'covers/6f1c….png'
   */
  async save(storage: Storage, folder?: string): Promise<string> {
    const extension = Object.keys(typesByExtension).find(
      (name) => typesByExtension[name] === this.detectedType,
    )
    const key = `${folder ? `${folder}/` : ''}${crypto.randomUUID()}.${extension ?? 'bin'}`
    await storage.put(key, this.stream())
    return key
  }
}
