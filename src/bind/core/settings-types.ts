// These two refer to each other: the settings list the formats, and a format reads the limits.
import type { Bytes } from '../../base/bytes.ts'
import type { Storage } from '../../base/storage.ts'

/** The limits and choices that binding works with. */
export interface BindingSettings {
  /**
   * The most bytes of a body held in memory. The config key is `maxmemory`; the default is 8 MiB.
   */
  maxMemory: number
  /**
   * The most bytes of a whole request body. The config key is `maxuploadsize`; the default is 100
   * MB.
   */
  maxUploadSize: number
  /** The most keys in a query or form, or values in a document. The default is 100,000. */
  maxKeys: number
  /** The most levels of nesting. The default is 64. */
  maxDepth: number
  /** The most items in a list. The default is 10,000. */
  maxListLength: number
  /** The most files in a request. The default is 1,000. */
  maxFiles: number
  /** The zone of a time that names none. The config key is `timezone`; the default is UTC. */
  timeZone: string
  /** More formats for bodies and responses, such as `xml()` and `yaml()`. */
  formats: readonly Format[]
  /** Where files past `maxMemory` wait until the request ends. The default is the host's. */
  temporary?: Storage
}

/** A body format beyond JSON and forms, such as `xml()`. */
export interface Format {
  /** Its media types, the usual one first. An entry such as `+xml` matches by suffix. */
  readonly types: readonly string[]
  /** The body as data of the kind that JSON holds. Throws an `HttpError` for a malformed one. */
  read(bytes: Bytes, charset: string | undefined, settings: BindingSettings): unknown
  /**
   * Writes data of the kind that JSON holds. Without this, the format is not offered for responses.
   */
  write?(value: unknown): string
}
