import { randomUUID } from 'node:crypto'
import { close, fstat, open, type Stats } from 'node:fs'
import { mkdir, rename, rm, unlink, writeFile } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { promisify } from 'node:util'
import type { Bytes } from '../../src/base/bytes.ts'
import { checkStorageKey, type Storage } from '../../src/base/storage.ts'
import { chunkSize, streamOf } from './file-stream.ts'

const absenceCodes = new Set<unknown>(['ENOENT', 'ENOTDIR', 'EISDIR'])

/**
 * For a `catch`: ignores the errors that mean "no file has this path", and throws the others on.
 */
function ignoreAbsence(error: NodeJS.ErrnoException): undefined {
  if (!absenceCodes.has(error.code)) throw error
}

/**
 * Passes chunks on, and makes V8 collect the used ones sooner. It does so when its young generation
 * fills, or else only once some 60 MB of them have piled up. Streaming allocates very little in the
 * young generation, so this adds a throwaway array there for each chunk.
 */
async function* promptingCollection(chunks: AsyncIterable<Bytes>): AsyncGenerator<Bytes> {
  for await (const chunk of chunks) {
    new Array(Math.floor(Math.min(chunk.length, chunkSize) / 16)).fill(0)
    yield chunk
  }
}

/**
 * `put` renames a new file over the old one, so the inode changes even if the size and time do not.
 */
function etagOf({ ino, size, mtimeMs }: Stats): string {
  const parts = [ino, size, Math.floor(mtimeMs * 1000)]
  return `"${parts.map((part) => part.toString(36)).join('-')}"`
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
        await writeFile(partial, promptingCollection(body), { flag: 'wx', mode: 0o600 })
        await rename(partial, path)
      } catch (error) {
        await Promise.allSettled([body.cancel(error), rm(partial, { force: true })])
        throw error
      }
    },
    async get(key, range) {
      const descriptor = await promisify(open)(pathOf(key), 'r').catch(ignoreAbsence)
      if (descriptor === undefined) return undefined
      const stats = await promisify(fstat)(descriptor)
      if (!stats.isFile()) {
        await promisify(close)(descriptor)
        return undefined
      }
      const { size, mtime } = stats
      const body = range
        ? streamOf(descriptor, range.start, range.end + 1)
        : streamOf(descriptor, 0, size)
      return { size, body, range, etag: etagOf(stats), lastModified: mtime }
    },
    async delete(key) {
      await unlink(pathOf(key)).catch(ignoreAbsence)
    },
  }
}
