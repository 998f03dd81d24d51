import type { Context } from 'hono'
import { type Bytes, concatBytes } from '../../base/bytes.ts'
import { addCleanup } from '../../base/cleanup.ts'
import type { Storage, StoredFile } from '../../base/storage.ts'
import type { Logger } from '../../log/logger.ts'
import { signatureSize } from '../files/file-type.ts'
import type { TemporaryFile } from '../files/upload.ts'
import type { NextChunk } from './multipart.ts'

/**
 * Streams a file to temporary storage: the chunks already `held`, and then the `rest`. It is
 * removed when the request ends.
 */
export async function spill(
  c: Context,
  storage: Storage,
  held: Bytes[],
  rest: NextChunk,
): Promise<TemporaryFile> {
  const key = `upload-${crypto.randomUUID()}`
  const head = concatBytes(
    held.slice(0, signatureSize).map((chunk) => chunk.subarray(0, signatureSize)),
  )
  let size = 0
  let readError: unknown

  async function pull(controller: ReadableStreamDefaultController<Bytes>): Promise<void> {
    try {
      const chunk = held.shift() ?? (await rest())
      if (!chunk) return controller.close()
      size += chunk.length
      controller.enqueue(chunk)
    } catch (error) {
      readError = error
      throw error
    }
  }

  const stored = storage.put(key, new ReadableStream({ pull }))
  const pending: Promise<unknown>[] = [stored]
  addCleanup(c, async () => {
    // A file that is open stays readable after it is deleted, so a response can go on streaming it.
    await Promise.allSettled(pending)
    // `logOf` would bundle the whole logger into a plain Hono app, for this one line.
    const log: Pick<Logger, 'error'> = c.get('log') ?? console
    await storage
      .delete(key)
      .catch((error) => log.error('A temporary file was not removed.', { key, error }))
  })
  // A storage may wrap the stream's own error, which is the one that has a status.
  await stored.catch((error) => Promise.reject(readError ?? error))

  function open(): Promise<StoredFile | undefined> {
    const file = storage.get(key)
    pending.push(file)
    return file
  }
  return { size, head, open }
}
