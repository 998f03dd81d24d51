import { type Bytes, fromCodeUnits } from '../../base/bytes.ts'

export const unknownType = 'application/octet-stream'

/** How many of a file's first bytes show its type. */
export const signatureSize = 16

const signatures: Record<string, RegExp> = {
  'image/png': /^\x89PNG\r\n/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/gif': /^GIF8[79]a/,
  'image/webp': /^RIFF.{4}WEBP/s,
  'image/avif': /^.{4}ftypavi[fs]/s,
  'application/pdf': /^%PDF-/,
}

/** The extensions that stored files may have. No browser runs any of these types as a page of the site. */
export const typesByExtension: Readonly<Record<string, string>> = {
  png: 'image/png',
  jpg: 'image/jpeg',
  gif: 'image/gif',
  webp: 'image/webp',
  avif: 'image/avif',
  mp3: 'audio/mpeg',
  mp4: 'video/mp4',
  webm: 'video/webm',
  pdf: 'application/pdf',
  zip: 'application/zip',
  txt: 'text/plain',
  csv: 'text/csv',
}

/** The type that a file's first bytes show. Failing that it is the client's word, unless that type has a signature. */
export function detectType(head: Bytes, claimed: string, name: string): string {
  const start = fromCodeUnits(head.subarray(0, signatureSize))
  const shown = Object.keys(signatures).find((type) => signatures[type]?.test(start))
  if (shown) return shown
  // Windows calls a CSV file an Excel sheet wherever Excel is installed.
  if (
    /\.csv$/i.test(name) &&
    ['application/vnd.ms-excel', 'text/plain', unknownType].includes(claimed)
  ) {
    return 'text/csv'
  }
  return Object.hasOwn(signatures, claimed) ? unknownType : claimed
}
