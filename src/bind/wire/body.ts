import type { Context } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { keepAlive } from '../../base/background.ts'
import { type Bytes, concatBytes } from '../../base/bytes.ts'
import { runCleanups } from '../../base/cleanup.ts'
import { HttpError, SkepError } from '../../base/errors.ts'
import { hostOf } from '../../base/host.ts'
import { type FormatChoice, formTypes, mediaTypesOf } from '../core/format.ts'
import { checkLimit } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings.ts'
import { decodeBody } from './charset.ts'
import { ChunkList } from './chunk-list.ts'
import type { Field } from './field.ts'
import { parseFormData } from './form-data.ts'
import { charsetOf, type HeaderValue, parseHeader } from './header.ts'
import { parseJson } from './json.ts'
import type { NextChunk } from './multipart.ts'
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

/** Opens the body, from Hono's cache if that has it, and counts it as it is read. */
async function open(
  c: Context,
  settings: BindingSettings,
  limit: 'maxMemory' | 'maxUploadSize',
): Promise<NextChunk> {
  const { req } = c
  const encoding = req.header('content-encoding')?.toLowerCase() ?? 'identity'
  if (encoding !== 'identity') {
    throw unsupported(`Send the body without Content-Encoding: ${encoding}.`)
  }
  const check = (size: number) => {
    checkLimit(size, settings, 'maxUploadSize')
    checkLimit(size, settings, limit)
  }
  check(Number(req.header('content-length')) || 0)
  const cached = Object.keys(req.bodyCache).length > 0
  if (!cached && req.raw.bodyUsed) {
    throw new SkepError(
      'BODY_CONSUMED',
      'The body was read through c.req.raw. Use c.req.arrayBuffer(), which keeps it.',
    )
  }
  const reader = (cached ? new Response(await req.arrayBuffer()) : req.raw).body?.getReader()
  let kept: ChunkList | undefined = new ChunkList()
  let size = 0
  return async () => {
    const result = await reader?.read().catch((cause) => {
      if (cause instanceof HTTPException) throw cause
      throw new HttpError(400, 'The request ended before its body did.', {
        code: 'BODY_INCOMPLETE',
        cause,
      })
    })
    const chunk = result?.value
    if (chunk) {
      size += chunk.length
      check(size)
      if (size > settings.maxMemory) kept = undefined
      kept?.add(chunk)
    } else if (kept) {
      // Hono's cache holds promises, whatever its type says. From it, c.req.text() and the rest work afterwards.
      if (!cached) {
        Object.assign(req.bodyCache, {
          arrayBuffer: Promise.resolve(concatBytes(kept.take()).buffer),
        })
      }
      kept = undefined
    }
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
    const next = await open(c, settings, 'maxMemory')
    while (await next());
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
      while (await next());
      return fields
    })
    .catch(async (error) => {
      await runCleanups(c)
      throw error
    })
  // Workers would otherwise stop a request whose client has gone before it has undone its writes.
  if (temporary) keepAlive(c, Promise.allSettled([form]))
  return form
}

export function readForm(c: Context, settings: BindingSettings): Promise<Field> {
  return once(c, 'bindingForm', async () => {
    const { formData, arrayBuffer } = c.req.bodyCache
    if (formData && !arrayBuffer) {
      // After c.req.formData(), Hono 4 has only the parsed form, which is written out again under a new boundary.
      const copy = new Response(await formData)
      const type = parseHeader(copy.headers.get('content-type') ?? '')
      const chunks = [new Uint8Array(await copy.arrayBuffer())]
      checkLimit(chunks[0]?.length ?? 0, settings, 'maxUploadSize')
      return parseFormData(c, async () => chunks.pop(), type, { ...settings, temporary: undefined })
    }
    const type = parseHeader(c.req.header('content-type'))
    if (type.value === 'multipart/form-data') return readMultipart(c, type, settings)
    const text = decodeBody(await readBytes(c, settings), charsetOf(type))
    // What curl -d does unless told otherwise. Every field would seem to be missing.
    if (/^\s*(?:\{|\[\s*[{"])/.test(text) && /[}\]]$/.test(text.trimEnd())) {
      throw unsupported(`The body looks like JSON, but its Content-Type is ${type.value}.`)
    }
    return parseUrlEncoded(text, charsetOf(type), settings)
  })
}

/** Reads the body in the format that its Content-Type names, out of `choices` or else all that the app has. */
export async function readBody(
  c: Context,
  settings: BindingSettings,
  choices: readonly FormatChoice[],
): Promise<Body> {
  const formats = choices.length > 0 ? choices : (['json', 'form', ...settings.formats] as const)
  const type = parseHeader(c.req.header('content-type'))
  const matches = (entry: string) =>
    entry[0] === '+' ? type.value.endsWith(entry) : type.value === entry
  const format = formats.find((choice) =>
    type.value ? mediaTypesOf(choice).some(matches) : choice !== 'form',
  )
  if (format === 'form') return { source: 'form', input: await readForm(c, settings) }
  if (!format) {
    if (!type.value && (await readBytes(c, settings)).length === 0) {
      return { source: 'body', input: undefined }
    }
    const accept = formats
      .flatMap((choice) => (choice === 'form' ? formTypes : mediaTypesOf(choice)[0]))
      .join(', ')
    throw unsupported(`The Content-Type is ${type.value || 'missing'}. Use one of: ${accept}.`, {
      accept,
    })
  }
  const bytes = await readBytes(c, settings)
  if (format !== 'json') {
    return { source: 'body', input: format.read(bytes, charsetOf(type), settings) }
  }
  const text = decodeBody(bytes, charsetOf(type))
  return { source: 'body', input: text.trim() ? parseJson(text, settings) : undefined }
}
