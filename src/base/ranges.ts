// Conditional requests and byte ranges (RFC 9110, sections 13 and 14), for whatever serves files.
// Nothing here opens a file: the caller describes one, and is told what to send.

/** Some bytes of a file. Both ends are included, as in a `Range` header. */
export interface ByteRange {
  readonly start: number
  readonly end: number
}

/** What a client can know a file by. */
export interface FileVersion {
  readonly size: number
  /** As it stands in the header, with its quotes: `"a1b2"`. */
  readonly etag?: string
  readonly lastModified?: Date
}

/** How to answer a request for a file. Only 200 and 206 carry the file's content. */
export interface FileAnswer {
  readonly status: 200 | 206 | 304 | 412 | 416
  /**
   * `accept-ranges`, `etag`, `last-modified`, `content-length` and `content-range`, as they apply.
   */
  readonly headers: Record<string, string>
  /** For 206: the bytes to send. */
  readonly range?: ByteRange
}

const withoutWeakMark = (etag: string): string => etag.replace(/^W\//, '')

function etagsIn(header: string): string[] {
  return header.match(/(?:W\/)?"[^"]*"/g) ?? []
}

/** A strong match promises the same bytes, so a weak tag never gives one. */
function matchesStrongly(header: string, etag: string | undefined): boolean {
  return etag !== undefined && !etag.startsWith('W/') && etagsIn(header).includes(etag)
}

function matchesWeakly(header: string, etag: string | undefined): boolean {
  return etag !== undefined && etagsIn(header).map(withoutWeakMark).includes(withoutWeakMark(etag))
}

/** Seconds from a header's date to the file's last change. Undefined if either is unknown. */
function secondsChangedAfter(header: string | null, file: FileVersion): number | undefined {
  // Date.parse alone would also find a date in text such as "1".
  if (!file.lastModified || !header || !/\d\d:\d\d:\d\d/.test(header)) return undefined
  const time = Date.parse(header.endsWith('GMT') ? header : `${header} GMT`)
  if (Number.isNaN(time)) return undefined
  return Math.floor(file.lastModified.getTime() / 1000) - time / 1000
}

function failsPrecondition(headers: Headers, file: FileVersion): boolean {
  const ifMatch = headers.get('if-match')
  if (ifMatch !== null) return ifMatch !== '*' && !matchesStrongly(ifMatch, file.etag)
  const seconds = secondsChangedAfter(headers.get('if-unmodified-since'), file)
  return seconds !== undefined && seconds > 0
}

function clientHasFile(headers: Headers, file: FileVersion): boolean {
  const ifNoneMatch = headers.get('if-none-match')
  if (ifNoneMatch !== null) return ifNoneMatch === '*' || matchesWeakly(ifNoneMatch, file.etag)
  const seconds = secondsChangedAfter(headers.get('if-modified-since'), file)
  return seconds !== undefined && seconds <= 0
}

/** A client that resumes a download sends `If-Range`, to get the whole file if it has changed. */
function mayResume(headers: Headers, file: FileVersion): boolean {
  const ifRange = headers.get('if-range')
  if (ifRange === null) return true
  if (ifRange.includes('"')) return matchesStrongly(ifRange, file.etag)
  return secondsChangedAfter(ifRange, file) === 0
}

/**
 * Undefined for a malformed header or several ranges. HTTP lets a server send the whole file then.
 */
function parseRange(header: string, size: number): ByteRange | 'unsatisfiable' | undefined {
  const [, first, last] = /^bytes=[ \t]*(\d*)-(\d*)$/i.exec(header) ?? []
  if (first) {
    const start = Number(first)
    const end = last ? Number(last) : Infinity
    if (end < start) return undefined
    return start < size ? { start, end: Math.min(end, size - 1) } : 'unsatisfiable'
  }
  if (!last) return undefined
  // `bytes=-500` asks for the last 500 bytes.
  const length = Number(last)
  if (length === 0) return 'unsatisfiable'
  return size > 0 ? { start: Math.max(size - length, 0), end: size - 1 } : undefined
}

/**
 * The status, headers and bytes that a request's `If-*` and `Range` headers call for. They count
 * only in a GET or HEAD, and `Range` only in a GET.
 */
export function answerForFile(
  request: Pick<Request, 'method' | 'headers'>,
  file: FileVersion,
): FileAnswer {
  const headers: Record<string, string> = { 'accept-ranges': 'bytes' }
  if (file.etag) headers.etag = file.etag
  if (file.lastModified) headers['last-modified'] = file.lastModified.toUTCString()

  if (request.method === 'GET' || request.method === 'HEAD') {
    if (failsPrecondition(request.headers, file)) return { status: 412, headers }
    if (clientHasFile(request.headers, file)) return { status: 304, headers }
  }

  const asked = request.method === 'GET' ? request.headers.get('range') : null
  const range = asked && mayResume(request.headers, file) ? parseRange(asked, file.size) : undefined
  if (range === 'unsatisfiable') {
    headers['content-range'] = `bytes */${file.size}`
    return { status: 416, headers }
  }
  if (!range) {
    headers['content-length'] = `${file.size}`
    return { status: 200, headers }
  }
  headers['content-length'] = `${range.end - range.start + 1}`
  headers['content-range'] = `bytes ${range.start}-${range.end}/${file.size}`
  return { status: 206, headers, range }
}
