import { close, read } from 'node:fs'
import { promisify } from 'node:util'
import type { Bytes } from '../../src/base/bytes.ts'

export const chunkSize = 65_536

/**
 * Streams the bytes from `start` up to `stop`, and then closes the file. It takes a descriptor and
 * not a FileHandle, because Node ends the process when it collects one of those that is still open.
 */
export function streamOf(descriptor: number, start: number, stop: number): ReadableStream<Bytes> {
  let position = start
  let reading = Promise.resolve()
  let closing: Promise<void> | undefined

  function closeOnce(): Promise<void> {
    closing ??= promisify(close)(descriptor)
    return closing
  }

  async function pull(controller: ReadableStreamDefaultController<Bytes>): Promise<void> {
    const chunk = new Uint8Array(Math.min(chunkSize, stop - position))
    const { bytesRead } = await promisify(read)(descriptor, chunk, 0, chunk.length, position)
    position += bytesRead
    const ended = bytesRead === 0 || position === stop
    if (ended) await closeOnce()
    if (bytesRead > 0) controller.enqueue(chunk.subarray(0, bytesRead))
    if (ended) controller.close()
  }

  return new ReadableStream({
    pull(controller) {
      reading = pull(controller).catch(async (error) => {
        await closeOnce()
        controller.error(error)
      })
      return reading
    },
    cancel: () => reading.then(closeOnce),
  })
}
