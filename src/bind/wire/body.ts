import type { Context } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { keepAlive } from '../../base/background.ts'
import { type Bytes, concatBytes } from '../../base/bytes.ts'
import { runCleanups } from '../../base/cleanup.ts'
import { HttpError, SkepError } from '../../base/errors.ts'
import { hostOf } from '../../base/host.ts'
import { advertisedTypes, type FormatChoice, formTypes, hasMediaType } from '../core/format.ts'
import { checkLimit } from '../core/limits.ts'
import type { BindingSettings } from '../core/settings-types.ts'
import { decodeBody } from './charset.ts'
import { ChunkList } from './chunk-list.ts'
import type { Field } from './field.ts'
import { parseFormData } from './form-data.ts'
import { charsetOf, type HeaderValue, parseHeader } from './header.ts'
import { parseJson } from './json.ts'
import { drain, type NextChunk } from './multipart.ts'
import { parseUrlEncoded } from './urlencoded.ts'

/** A body as its format read it. `input` is undefined when there is none. */
export interface Body {
  readonly source: 'form' | 'body'
  readonly input: unknown
}

export function hasBody({ req }: Context): boolean {
  return req.method !== 'GET' && req.method !== 'HEAD'
}

export function hasForm(c: Context): boolean {
  return hasBody(c) && formTypes.includes(parseHeader(c.req.header('content-type')).value)
}

function unsupported(message: string, headers?: Record<string, string>): HttpError {
  return new HttpError(415, message, { headers })
}

type SizeLimit = 'maxMemory' | 'maxUploadSize'

function checkSize(size: number, settings: BindingSettings, limit: SizeLimit): void {
  checkLimit(size, settings, 'maxUploadSize')
  checkLimit(size, settings, limit)
}

/**
 * For a read that failed. An HTTPException is the app's own limit on the body, and stays as it is.
 */
function throwIncomplete(cause: unknown): never {
  if (cause instanceof HTTPException) throw cause
  throw new HttpError(400, 'The request ended before its body did.', {
    code: 'BODY_INCOMPLETE',
    cause,
  })
}

/** Puts the body in Hono's cache, so that `c.req.text()` and the like still work after binding. */
function cacheBody({ req }: Context, chunks: Bytes[]): void {
  // The cache holds promises, whatever its type says.
  Object.assign(req.bodyCache, { arrayBuffer: Promise.resolve(concatBytes(chunks).buffer) })
}

/** Opens the body, from Hono's cache if that has it, and counts it as it is read. */
async function open(c: Context, settings: BindingSettings, limit: SizeLimit): Promise<NextChunk> {
  const { req } = c
  const encoding = req.header('content-encoding')?.toLowerCase() ?? 'identity'
  if (encoding !== 'identity') {
    throw unsupported(`Send the body without Content-Encoding: ${encoding}.`)
  }
  checkSize(Number(req.header('content-length')) || 0, settings, limit)
  const cached = Object.keys(req.bodyCache).length > 0
  if (!cached && req.raw.bodyUsed) {
    throw new SkepError(
      'BODY_CONSUMED',
      'The body was read through c.req.raw. Use c.req.arrayBuffer(), which keeps it.',
    )
  }
  const { body } = cached ? new Response(await req.arrayBuffer()) : req.raw
  const reader = body?.getReader()
  // A copy for the cache. It is given up once the body is past maxMemory.
  let copy = cached ? undefined : new ChunkList()
  let size = 0
  return async () => {
    const chunk = (await reader?.read().catch(throwIncomplete))?.value
    if (!chunk) {
      if (copy) cacheBody(c, copy.take())
      copy = undefined
      return undefined
    }
    size += chunk.length
    checkSize(size, settings, limit)
    if (size > settings.maxMemory) copy = undefined
    copy?.add(chunk)
    return chunk
  }
}

/** Reads once per request, however many handlers and middleware ask. */
function once<T>(c: Context, key: string, read: () => Promise<T>): Promise<T> {
  if (!c.get(key)) c.set(key, read())
  return c.get(key)
}

function readBytes(c: Context, settings: BindingSettings): Promise<Bytes> {
  return once(c, 'bindingBytes', async () => {
    await drain(await open(c, settings, 'maxMemory'))
    return new Uint8Array(await c.req.arrayBuffer())
  })
}

async function readMultipart(
  c: Context,
  type: HeaderValue,
  settings: BindingSettings,
): Promise<Field> {
  const temporary = settings.temporary ?? hostOf(c)?.temporary
  const next = await open(c, settings, temporary ? 'maxUploadSize' : 'maxMemory')
  const form = parseFormData(c, next, type, { ...settings, temporary })
    .then(async (fields) => {
      await drain(next)
      return fields
    })
    .catch(async (error) => {
      await runCleanups(c)
      throw error
    })
  // If the client goes away, Workers would stop the request before its temporary files are removed.
  if (temporary) keepAlive(c, Promise.allSettled([form]))
  return form
}

/**
 * After `c.req.formData()`, Hono 4 keeps only the parsed form. It is encoded again, and read from
 * that.
 */
async function readParsedForm(
  c: Context,
  form: FormData,
  settings: BindingSettings,
): Promise<Field> {
  const encoded = new Response(form)
  const type = parseHeader(encoded.headers.get('content-type') ?? undefined)
  const bytes = new Uint8Array(await encoded.arrayBuffer())
  checkLimit(bytes.length, settings, 'maxUploadSize')
  const chunks = [bytes]
  return parseFormData(c, async () => chunks.pop(), type, { ...settings, temporary: undefined })
}

function looksLikeJson(text: string): boolean {
  return /^\s*(?:\{|\[\s*[{"])/.test(text) && /[}\]]/.test(text.trimEnd().slice(-1))
}

export function readForm(c: Context, settings: BindingSettings): Promise<Field> {
  return once(c, 'bindingForm', async () => {
    const { formData, arrayBuffer } = c.req.bodyCache
    if (formData && !arrayBuffer) return readParsedForm(c, await formData, settings)
    const type = parseHeader(c.req.header('content-type'))
    if (type.value === 'multipart/form-data') return readMultipart(c, type, settings)
    const text = decodeBody(await readBytes(c, settings), charsetOf(type))
    // `curl -d` sends JSON under this type. Read as a form, every field would seem to be missing.
    if (looksLikeJson(text)) {
      throw unsupported(`The body looks like JSON, but its Content-Type is ${type.value}.`)
    }
    return parseUrlEncoded(text, charsetOf(type), settings)
  })
}

/**
 * Reads the body in the format that its Content-Type names, out of `choices` or else all that the
 * app has.
 */
export async function readBody(
  c: Context,
  settings: BindingSettings,
  choices: readonly FormatChoice[],
): Promise<Body> {
  const formats = choices.length > 0 ? choices : (['json', 'form', ...settings.formats] as const)
  const type = parseHeader(c.req.header('content-type'))
  // With no Content-Type, the body is taken to be in the first format that is not a form.
  const format = formats.find((choice) =>
    type.value ? hasMediaType(choice, type.value) : choice !== 'form',
  )
  if (format === 'form') return { source: 'form', input: await readForm(c, settings) }
  if (!format) {
    const isEmpty = !type.value && (await readBytes(c, settings)).length === 0
    if (isEmpty) return { source: 'body', input: undefined }
    const accept = advertisedTypes(formats).join(', ')
    const message = `The Content-Type is ${type.value || 'missing'}. Use one of: ${accept}.`
    throw unsupported(message, { accept })
  }
  const bytes = await readBytes(c, settings)
  if (format !== 'json') {
    return { source: 'body', input: format.read(bytes, charsetOf(type), settings) }
  }
  const text = decodeBody(bytes, charsetOf(type))
  return { source: 'body', input: text.trim() ? parseJson(text, settings) : undefined }
}
