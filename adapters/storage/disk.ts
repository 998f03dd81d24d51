import { randomUUID } from 'node:crypto'
import { close, fstat, open, read } from 'node:fs'
import { mkdir, rename, rm, unlink, writeFile } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { promisify } from 'node:util'
import type { Bytes } from '../../src/base/bytes.ts'
import { checkStorageKey, type Storage } from '../../src/base/storage.ts'

const chunkSize = 65_536

/** Passes over the errors that mean "no file has this path". */
function unlessAbsent(error: NodeJS.ErrnoException): undefined {
  if (!['ENOENT', 'ENOTDIR', 'EISDIR'].includes(error.code ?? '')) throw error
}

/**
 * V8 frees spent chunks when its young generation fills, or else only once some 60 MB of them have piled up.
 * Streaming allocates too little there, so a short-lived array for each chunk keeps the pile, and the process, small.
 */
async function* paced(chunks: AsyncIterable<Bytes>): AsyncGenerator<Bytes> {
  for await (const chunk of chunks) {
    new Array((Math.min(chunk.length, chunkSize) / 16) | 0).fill(0)
    yield chunk
  }
}

// A bare descriptor, because Node ends the process when it collects a FileHandle that is still open.
function streamOf(descriptor: number, size: number): ReadableStream<Bytes> {
  let position = 0
  let reading = Promise.resolve()
  let closing: Promise<void> | undefined
  const release = () => (closing ??= promisify(close)(descriptor))
  async function pull(controller: ReadableStreamDefaultController<Bytes>) {
    const chunk = new Uint8Array(Math.min(chunkSize, size - position))
    const { bytesRead } = await promisify(read)(descriptor, chunk, 0, chunk.length, position)
    position += bytesRead
    const ended = bytesRead === 0 || position === size
    if (ended) await release()
    if (bytesRead > 0) controller.enqueue(chunk.subarray(0, bytesRead))
    if (ended) controller.close()
  }
  return new ReadableStream({
    pull(controller) {
      reading = pull(controller).catch(async (error) => {
        await release()
        controller.error(error)
      })
      return reading
    },
    cancel: () => reading.then(release),
  })
}

/**
 * Keeps files below a folder, on Node and Deno. The folder is made when the first file is stored.
 *
 * @example
 * const key = await cover.save(diskStorage('data/uploads'))
 */
export function diskStorage(folder: string): Storage {
  const root = resolve(folder)
  const pathOf = (key: string) => join(root, checkStorageKey(key))
  return {
    async put(key, body) {
      // No key starts with a dot, so a half-written file can never be read.
      const partial = join(root, `.partial-${randomUUID()}`)
      try {
        const path = pathOf(key)
        await mkdir(dirname(path), { recursive: true })
        await writeFile(partial, paced(body), { flag: 'wx', mode: 0o600 })
        await rename(partial, path)
      } catch (error) {
        await Promise.allSettled([body.cancel(error), rm(partial, { force: true })])
        throw error
      }
    },
    async get(key) {
      const descriptor = await promisify(open)(pathOf(key), 'r').catch(unlessAbsent)
      if (descriptor === undefined) return undefined
      const stats = await promisify(fstat)(descriptor)
      if (stats.isFile()) return { size: stats.size, body: streamOf(descriptor, stats.size) }
      await promisify(close)(descriptor)
      return undefined
    },
    async delete(key) {
      await unlink(pathOf(key)).catch(unlessAbsent)
    },
  }
}
