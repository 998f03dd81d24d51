import type { Bytes } from './bytes.ts'
import { SkepError } from './errors.ts'

/** A file that a {@link Storage} has opened. Read its body to the end, or cancel it. */
export interface StoredFile {
  readonly size: number
  readonly body: ReadableStream<Bytes>
}

/** Where files are kept by key: `diskStorage(folder)`, `r2Storage(bucket)`, or your own. */
export interface Storage {
  /** Stores a stream of unknown length without holding it whole. If it fails, the key is left as it was. */
  put(key: string, body: ReadableStream<Bytes>): Promise<void>
  /** Opens a file, or gives undefined if there is none. */
  get(key: string): Promise<StoredFile | undefined>
  /** Removes a file. A key that is not there is no error. */
  delete(key: string): Promise<void>
}

/** Whether a key means the same on every storage, and cannot leave a folder or name a hidden file. */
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
