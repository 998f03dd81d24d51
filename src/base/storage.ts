import type { Bytes } from './bytes.ts'
import { SkepError } from './errors.ts'
import type { ByteRange } from './ranges.ts'

/** A file that a {@link Storage} has opened. Read its body to the end, or cancel it. */
export interface StoredFile {
  /** The size of the whole file, even if `body` holds only a range of it. */
  readonly size: number
  readonly body: ReadableStream<Bytes>
  /**
   * An HTTP entity tag with its quotes, such as `"a1b2"`. It must change whenever the content does.
   */
  readonly etag?: string
  readonly lastModified?: Date
  /** Set this if `body` holds only the range that `get` was asked for. */
  readonly range?: ByteRange
}

/** Where files are kept by key: `diskStorage(folder)`, `r2Storage(bucket)`, or your own. */
export interface Storage {
  /**
   * Stores a stream of unknown length without holding it whole. If it fails, the key is left as it
   * was.
   */
  put(key: string, body: ReadableStream<Bytes>): Promise<void>
  /**
   * Opens a file, or gives undefined if there is none. `range` lies within the file. A storage may
   * ignore it and give the whole file.
   */
  get(key: string, range?: ByteRange): Promise<StoredFile | undefined>
  /** Removes a file. A key that is not there is no error. */
  delete(key: string): Promise<void>
}

/**
 * Whether a key means the same on every storage, and cannot leave a folder or name a hidden file.
 */
export function isStorageKey(key: string): boolean {
  return key.length <= 255 && /^[\w-][\w.-]*(?:\/[\w-][\w.-]*)*$/.test(key)
}

export function checkStorageKey(key: string): string {
  if (isStorageKey(key)) return key
  throw new SkepError(
    'STORAGE_KEY_INVALID',
    `${JSON.stringify(key)} is not a storage key. Use up to 255 ASCII letters, digits, "_", "-" and ".", with "/" between names that do not start with ".".`,
  )
}
