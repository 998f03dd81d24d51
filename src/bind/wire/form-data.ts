// A `multipart/form-data` body as fields. All parts are read first and decoded afterwards, because
// a `_charset_` field anywhere in the form gives the encoding of all the others.
import type { Context } from 'hono'
import { type Bytes, concatBytes, fromCodeUnits } from '../../base/bytes.ts'
import { hasMediaType } from '../core/format.ts'
import { malformed } from '../core/issues.ts'
import { checkLimit, limitError } from '../core/limits.ts'
import type { BindingSettings } from '../core/settings-types.ts'
import { signatureSize } from '../files/file-type.ts'
import { type TemporaryFile, Upload } from '../files/upload.ts'
import { charsetNamed, checkedText, type DecodedText, decodeBody, decodeValue } from './charset.ts'
import { ChunkList } from './chunk-list.ts'
import { Field, type Value } from './field.ts'
import { charsetOf, type HeaderValue } from './header.ts'
import { MultipartReader, type NextChunk } from './multipart.ts'
import { decodeTransfer, type PartHeaders, parsePartHeaders } from './part-headers.ts'
import { spill } from './spill.ts'

/** Room for the parts' headers beyond `maxMemory`, so that a small setting still admits a form. */
const spareHeaderBytes = 1024 * 1024

/**
 * JSON files stay in memory up to this many bytes in all, however full it is, so that they can be
 * parsed.
 */
const spareJsonBytes = 1024 * 1024

interface Part {
  readonly headerBlock: string
  /** The field that it belongs to, as read before the form's encoding was known. */
  readonly name: string
  /** Whether it is inside a `multipart/mixed` part, whose name it has. */
  readonly nested: boolean
  readonly content: Bytes | TemporaryFile
}

/**
 * Whether a part holds JSON. A browser can only give a part a type by sending it as a Blob, which
 * is a file.
 */
function isJson({ type, name, fileName }: PartHeaders): boolean {
  if (hasMediaType('json', type.value)) return true
  if (fileName === undefined) return false
  // FormData names a Blob `blob`, or on Workers after its field.
  return fileName === 'blob' || fileName === name || /\.json$/i.test(fileName)
}

/** A file need not have a name. Without one, its type shows that it is no text field. */
function isFile({ type, fileName }: PartHeaders): boolean {
  const isText = type.value === '' || /^text\/|[/+](?:json|xml)$/.test(type.value)
  return fileName !== undefined || !isText
}

/** A file control with nothing chosen sends an empty part with an empty name. */
function isEmptyFileControl({ fileName }: PartHeaders, content: Bytes | TemporaryFile): boolean {
  return !fileName && content instanceof Uint8Array && content.length === 0
}

/** Reads the parts of one form within its limits. */
class PartCollector {
  readonly parts: Part[] = []
  /** The encoding that the form's `_charset_` field names. */
  charset: string | undefined
  readonly #c: Context
  readonly #settings: BindingSettings
  // Bytes in memory. Text has its own count, so that a file which just fits cannot push out later
  // fields.
  #textBytes = 0
  #fileBytes = 0
  #headerBytes = 0
  #partCount = 0
  #fileCount = 0

  constructor(c: Context, settings: BindingSettings) {
    this.#c = c
    this.#settings = settings
  }

  async readAll(next: NextChunk, type: HeaderValue, outerName?: string): Promise<void> {
    const reader = new MultipartReader(next, type.parameters.get('boundary'))
    while (true) {
      const headerBlock = await reader.nextPart()
      if (headerBlock === undefined) return
      this.#count(headerBlock)
      const headers = parsePartHeaders(headerBlock)
      const name = outerName ?? headers.name
      if (name === undefined) {
        throw malformed('A part of the multipart body has no Content-Disposition with a name.')
      }
      const rest = () => reader.read()
      // Older clients send the files of one field together, in a multipart body of their own.
      const holdsFiles = headers.type.value === 'multipart/mixed' && headers.fileName === undefined
      if (holdsFiles && outerName === undefined) {
        await this.readAll(rest, headers.type, name)
        continue
      }
      const content = isFile(headers)
        ? await this.#readFile(rest, headers)
        : await this.#readText(rest)
      if (name === '_charset_' && content instanceof Uint8Array) {
        this.charset ??= charsetNamed(fromCodeUnits(content.subarray(0, 40)))
      }
      if (headers.fileName !== undefined && !isEmptyFileControl(headers, content)) this.#countFile()
      this.parts.push({ headerBlock, name, nested: outerName !== undefined, content })
    }
  }

  #count(headerBlock: string): void {
    this.#partCount++
    checkLimit(this.#partCount, this.#settings, 'maxKeys')
    this.#headerBytes += headerBlock.length
    checkLimit(this.#headerBytes - spareHeaderBytes, this.#settings, 'maxMemory')
  }

  #countFile(): void {
    this.#fileCount++
    checkLimit(this.#fileCount, this.#settings, 'maxFiles')
  }

  async #readText(next: NextChunk): Promise<Bytes> {
    const held = new ChunkList()
    for (let chunk = await next(); chunk; chunk = await next()) {
      held.add(chunk)
      this.#textBytes += chunk.length
      checkLimit(this.#textBytes, this.#settings, 'maxMemory')
    }
    return concatBytes(held.take())
  }

  async #readFile(next: NextChunk, headers: PartHeaders): Promise<Bytes | TemporaryFile> {
    const { temporary, maxMemory } = this.#settings
    const spare = isJson(headers) ? Math.min(spareJsonBytes, maxMemory) : 0
    const held = new ChunkList()
    for (let chunk = await next(); chunk; chunk = await next()) {
      held.add(chunk)
      const fits = this.#fileBytes + held.length <= maxMemory + spare
      if (fits || !temporary || held.length < signatureSize) continue
      // An encoded file is decoded whole, so it cannot wait in a storage.
      if (headers.transferEncoding) throw limitError(this.#settings, 'maxMemory')
      // With no file name it is not counted elsewhere, and each spill is a write to the storage.
      if (headers.fileName === undefined) this.#countFile()
      return spill(this.#c, temporary, held.take(), next)
    }
    this.#fileBytes += held.length
    return concatBytes(held.take())
  }
}

function decodePart(bytes: Bytes, charset: string | undefined): DecodedText {
  return charset ? { text: decodeBody(bytes, charset) } : decodeValue(bytes)
}

function fileValue(
  headers: PartHeaders,
  content: Bytes | TemporaryFile,
  settings: BindingSettings,
): Value {
  const { fileName = '', type } = headers
  if (isEmptyFileControl(headers, content)) return { text: '' }
  const file = new Upload(fileName, type.value, content)
  if (!isJson(headers)) return { text: '', file }
  const readJson = (): string => {
    if (content instanceof Uint8Array) return decodeBody(content, charsetOf(type))
    throw limitError(settings, 'maxMemory')
  }
  return { text: '', file, readJson }
}

/**
 * A part with a Content-Type and no file name. It is a class so that a great many take little
 * memory.
 */
class TypedPart implements Value {
  readonly text: string
  readonly garbled: boolean | undefined
  readonly raw: Bytes
  readonly readJson: (() => string) | undefined
  readonly #type: string

  constructor(decoded: DecodedText, raw: Bytes, type: string) {
    this.text = decoded.text
    this.garbled = decoded.garbled
    this.raw = raw
    this.readJson = hasMediaType('json', type) ? () => checkedText(this) : undefined
    this.#type = type
  }

  asFile(): Upload {
    return new Upload('', this.#type, this.raw)
  }
}

function textValue({ type }: PartHeaders, raw: Bytes, formCharset: string | undefined): Value {
  const isText = type.value === '' || type.value.startsWith('text/')
  const decoded = decodePart(raw, charsetOf(type) ?? (isText ? formCharset : undefined))
  if (type.value !== '' && raw.length > 0) return new TypedPart(decoded, raw, type.value)
  return { text: decoded.text, garbled: decoded.garbled, raw }
}

export async function parseFormData(
  c: Context,
  next: NextChunk,
  type: HeaderValue,
  settings: BindingSettings,
): Promise<Field> {
  const collector = new PartCollector(c, settings)
  await collector.readAll(next, type)
  const charset = charsetOf(type) ?? collector.charset
  // Headers are in the form's encoding, unless that is UTF-16, which cannot write their ASCII.
  const headerCharset = charset && charsetNamed(charset)
  const root = new Field()
  // Each part is let go once it is decoded.
  const unread = collector.parts.reverse()
  for (let part = unread.pop(); part; part = unread.pop()) {
    const { headerBlock, name, nested, content: sent } = part
    const headers = parsePartHeaders(headerBlock, headerCharset)
    const { transferEncoding, fileName } = headers
    const inMemory = sent instanceof Uint8Array
    const content = inMemory && transferEncoding ? decodeTransfer(sent, transferEncoding) : sent
    const value =
      fileName === undefined && content instanceof Uint8Array
        ? textValue(headers, content, charset)
        : fileValue(headers, content, settings)
    root.add(nested ? name : (headers.name ?? name), value, settings)
  }
  return root
}
