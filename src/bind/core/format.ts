import type { Format } from './settings-types.ts'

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
