import { type Bytes, concatBytes } from '../../src/base/bytes.ts'
import { checkStorageKey, type Storage } from '../../src/base/storage.ts'

interface UploadedPart {
  partNumber: number
  etag: string
}

/** What skep uses of an R2 bucket binding. */
export interface R2BucketLike {
  put(key: string, value: Uint8Array): Promise<unknown>
  get(
    key: string,
    options?: { range: { offset: number; length: number } },
  ): Promise<{
    size: number
    body: unknown
    httpEtag?: string
    uploaded?: Date
    range?: unknown
  } | null>
  delete(key: string): Promise<void>
  createMultipartUpload(key: string): Promise<{
    uploadPart(partNumber: number, value: Uint8Array): Promise<UploadedPart>
    complete(parts: UploadedPart[]): Promise<unknown>
    abort(): Promise<void>
  }>
}

// R2 takes no stream of unknown length, so a large file goes in parts. All but the last must be of
// one size, and at least 5 MiB.
const partSize = 5 * 1024 * 1024

/** A function that gives the stream's next part. A short part is the last. */
function partsOf(reader: ReadableStreamDefaultReader<Bytes>): () => Promise<Bytes> {
  let rest: Bytes | undefined
  return async () => {
    const chunks: Bytes[] = []
    let room = partSize
    while (room > 0) {
      const chunk = rest ?? (await reader.read()).value
      if (!chunk) break
      chunks.push(chunk.subarray(0, room))
      rest = chunk.length > room ? chunk.subarray(room) : undefined
      room -= chunk.length
    }
    return concatBytes(chunks)
  }
}

async function putInParts(
  bucket: R2BucketLike,
  key: string,
  nextPart: () => Promise<Bytes>,
): Promise<unknown> {
  let part = await nextPart()
  if (part.length < partSize) return bucket.put(key, part)
  const upload = await bucket.createMultipartUpload(key)
  try {
    const parts: UploadedPart[] = []
    while (part.length > 0) {
      parts.push(await upload.uploadPart(parts.length + 1, part))
      part = await nextPart()
    }
    return await upload.complete(parts)
  } catch (error) {
    await Promise.allSettled([upload.abort()])
    throw error
  }
}

/** How many bytes R2 says that it is sending. */
function lengthOf(range: unknown): unknown {
  return typeof range === 'object' && range !== null && 'length' in range ? range.length : undefined
}

/**
 * Keeps files in an R2 bucket, each under `prefix` and its key.
 *
 * @example
 * const key = await cover.save(r2Storage(env.BUCKET, { prefix: 'covers/' }))
 */
export function r2Storage(
  bucket: R2BucketLike,
  { prefix = '' }: { prefix?: string } = {},
): Storage {
  const nameOf = (key: string) => prefix + checkStorageKey(key)
  return {
    async put(key, body) {
      const reader = body.getReader()
      try {
        await putInParts(bucket, nameOf(key), partsOf(reader))
      } catch (error) {
        await Promise.allSettled([reader.cancel(error)])
        throw error
      }
    },
    async get(key, range) {
      const options = range && {
        range: { offset: range.start, length: range.end - range.start + 1 },
      }
      const object = await bucket.get(nameOf(key), options)
      if (!object) return undefined
      return {
        size: object.size,
        // The Workers types have a ReadableStream of their own, so the interface cannot name it.
        body: object.body as ReadableStream<Bytes>,
        etag: object.httpEtag,
        lastModified: object.uploaded,
        // A wrapper around the bucket may have dropped the options, and then the body is whole.
        range: lengthOf(object.range) === options?.range.length ? range : undefined,
      }
    },
    async delete(key) {
      await bucket.delete(nameOf(key))
    },
  }
}
