import type { Bytes } from '../../base/bytes.ts'
import type { BindingSettings } from './settings.ts'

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

/**
 * One format that a body may have: `'json'`, `'form'` (URL-encoded or multipart), or a
 * {@link Format}.
 */
export type FormatChoice = 'json' | 'form' | Format

export const formTypes = ['application/x-www-form-urlencoded', 'multipart/form-data']

const jsonTypes = ['application/json', 'text/json', '+json']

function mediaTypesOf(format: FormatChoice): readonly string[] {
  if (format === 'json') return jsonTypes
  return format === 'form' ? formTypes : format.types
}

export function hasMediaType(format: FormatChoice, type: string): boolean {
  return mediaTypesOf(format).some((entry) =>
    entry.startsWith('+') ? type.endsWith(entry) : type === entry,
  )
}

/**
 * The media types to tell a client of: both kinds of form, and the usual one of any other format.
 */
export function advertisedTypes(formats: readonly FormatChoice[]): string[] {
  return formats.flatMap((format) =>
    format === 'form' ? formTypes : mediaTypesOf(format).slice(0, 1),
  )
}
