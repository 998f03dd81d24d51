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

/**
 * The extensions that stored files may have. No browser runs any of these types as a page of the
 * site.
 */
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

/**
 * Other names that clients give to common types. Browsers on Windows take theirs from the registry.
 */
const aliases: Record<string, string[]> = {
  'application/gzip': ['application/x-gzip', 'application/x-gzip-compressed'],
  'application/json': ['text/json'],
  'application/pdf': ['application/x-pdf', 'application/acrobat'],
  'application/rtf': ['text/rtf', 'application/x-rtf'],
  'application/vnd.rar': ['application/x-rar', 'application/x-rar-compressed'],
  'application/xml': ['text/xml'],
  'application/yaml': ['application/x-yaml', 'text/yaml', 'text/x-yaml'],
  'application/zip': [
    'application/x-zip-compressed',
    'application/x-zip',
    'application/zip-compressed',
    'multipart/x-zip',
  ],
  'audio/aac': ['audio/x-aac', 'audio/vnd.dlna.adts'],
  'audio/flac': ['audio/x-flac'],
  'audio/midi': ['audio/mid', 'audio/x-midi'],
  'audio/mp4': ['audio/x-m4a', 'audio/m4a'],
  'audio/mpeg': ['audio/mp3', 'audio/x-mp3', 'audio/mpeg3', 'audio/x-mpeg', 'audio/x-mpeg-3'],
  'audio/wav': ['audio/x-wav', 'audio/wave', 'audio/vnd.wave'],
  'image/bmp': ['image/x-ms-bmp', 'image/x-bmp'],
  'image/jpeg': ['image/pjpeg', 'image/jpg'],
  'image/png': ['image/x-png'],
  'image/vnd.microsoft.icon': ['image/x-icon'],
  'text/csv': ['application/csv', 'application/x-csv', 'text/x-csv', 'text/comma-separated-values'],
  'text/javascript': ['application/javascript', 'application/x-javascript'],
  'text/markdown': ['text/x-markdown'],
  'text/vcard': ['text/x-vcard'],
  'video/matroska': ['video/x-matroska'],
  'video/mp4': ['video/x-m4v'],
  'video/x-msvideo': ['video/avi', 'video/msvideo'],
}

/**
 * A media type under its registered name: `application/x-zip-compressed` gives `application/zip`.
 */
export function canonicalType(type: string): string {
  const found = Object.entries(aliases).find(([, names]) => names.includes(type))
  return found ? found[0] : type
}

const officeXml = 'application/vnd.openxmlformats-officedocument'
const openDocument = 'application/vnd.oasis.opendocument'

/**
 * A client sends no type for a file that no installed program has claimed, so the extension tells.
 */
const typesOfUnclaimedFiles: Record<string, string> = {
  ...typesByExtension,
  '7z': 'application/x-7z-compressed',
  aac: 'audio/aac',
  avi: 'video/x-msvideo',
  bmp: 'image/bmp',
  doc: 'application/msword',
  docx: `${officeXml}.wordprocessingml.document`,
  epub: 'application/epub+zip',
  flac: 'audio/flac',
  gz: 'application/gzip',
  heic: 'image/heic',
  heif: 'image/heif',
  ics: 'text/calendar',
  json: 'application/json',
  m4a: 'audio/mp4',
  md: 'text/markdown',
  mkv: 'video/matroska',
  mov: 'video/quicktime',
  odp: `${openDocument}.presentation`,
  ods: `${openDocument}.spreadsheet`,
  odt: `${openDocument}.text`,
  ogg: 'audio/ogg',
  opus: 'audio/ogg',
  ppt: 'application/vnd.ms-powerpoint',
  pptx: `${officeXml}.presentationml.presentation`,
  rar: 'application/vnd.rar',
  rtf: 'application/rtf',
  tar: 'application/x-tar',
  tif: 'image/tiff',
  tiff: 'image/tiff',
  tsv: 'text/tab-separated-values',
  wav: 'audio/wav',
  xls: 'application/vnd.ms-excel',
  xlsx: `${officeXml}.spreadsheetml.sheet`,
  xml: 'application/xml',
  yaml: 'application/yaml',
  yml: 'application/yaml',
}

/**
 * Where a program has claimed an extension, Windows gives that program's type in place of the
 * file's.
 */
const programTypes: Record<string, { sent: string[]; meant: string }> = {
  csv: { sent: ['application/vnd.ms-excel', 'text/plain'], meant: 'text/csv' },
  rtf: { sent: ['application/msword'], meant: 'application/rtf' },
  rar: { sent: ['application/x-compressed'], meant: 'application/vnd.rar' },
  '7z': { sent: ['application/x-compressed'], meant: 'application/x-7z-compressed' },
}

function intendedType(sent: string, name: string): string {
  const extension = /\.([a-z\d]{1,4})$/.exec(name.toLowerCase())?.[1]
  if (!extension) return canonicalType(sent)
  if (sent === unknownType) return typesOfUnclaimedFiles[extension] ?? unknownType
  const program = programTypes[extension]
  return program?.sent.includes(sent) ? program.meant : canonicalType(sent)
}

/**
 * The type that a file's first bytes show. Failing that it is the type that the client meant,
 * unless that is one whose first bytes would have shown it.
 */
export function detectType(head: Bytes, sent: string, name: string): string {
  const start = fromCodeUnits(head.subarray(0, signatureSize))
  const shown = Object.entries(signatures).find(([, signature]) => signature.test(start))
  if (shown) return shown[0]
  const intended = intendedType(sent, name)
  return Object.hasOwn(signatures, intended) ? unknownType : intended
}
