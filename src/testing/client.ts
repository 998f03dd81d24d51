// The test client acts as a browser without scripts: it keeps cookies (cookie-jar.ts), follows
// redirects, and fills in the forms that it finds in a page (forms.ts).

import type { Servable } from '../app/servable.ts'
import { SkepError } from '../base/errors.ts'
import { stringifyJson } from '../base/json.ts'
import { CookieJar } from './cookie-jar.ts'
import { type FormValues, type Submission, submissionOf } from './forms.ts'

/** What a client talks to: an app in this process, a Miniflare instance, or the URL of a server. */
export type TestTarget =
  Pick<Servable, 'fetch'> | { readonly ready: Promise<{ origin: string }> } | string

/**
 * How a request is made, beside what `fetch` takes. With `redirect: 'manual'` a redirect is not
 * followed.
 */
export interface TestRequest extends Omit<RequestInit, 'signal'> {
  /** A body to send as JSON. */
  json?: unknown
}

/** A response that has been read whole, after any redirects. */
export interface TestResponse {
  readonly status: number
  readonly headers: Headers
  /** The path and query that answered. */
  readonly path: string
  readonly text: string
  readonly bytes: Uint8Array
  /** The body as JSON. Its type is not checked. */
  json<Body = unknown>(): Body
  /**
   * Fills in the form that has this button, and presses it. Other controls keep the page's values.
   *
   * @example
   * const saved = await page.submit('Save', { text: 'Feed the bees', urgent: true })
   */
  submit(button: string, values?: FormValues): Promise<TestResponse>
}

/** What {@link testClient} takes beside its target. */
export interface TestClientOptions {
  /** Headers for every request. */
  headers?: Record<string, string>
  /** For an app in this process: its origin, by default `http://localhost`, and its `c.env`. */
  origin?: string
  env?: object
}

const maxRedirects = 20
const redirectStatuses = new Set([301, 302, 303, 307, 308])

function redirectTarget({ status, headers }: Response, url: URL): URL | undefined {
  const location = headers.get('location')
  return location && redirectStatuses.has(status) ? new URL(location, url) : undefined
}

/** Browsers follow a 303 with a GET, and so too a 301 or 302 that answered a POST. */
function isFollowedWithGet(status: number, method = 'GET'): boolean {
  if (status === 301 || status === 302) return method.toUpperCase() === 'POST'
  return status === 303
}

/** One visitor, who keeps cookies and follows redirects within the site. */
export class TestClient {
  /** Headers for every request, such as a token once you have one. */
  readonly headers: Headers
  readonly #target: TestTarget
  readonly #options: TestClientOptions
  readonly #jar = new CookieJar()

  constructor(target: TestTarget, options: TestClientOptions) {
    this.#target = target
    this.#options = options
    this.headers = new Headers(options.headers)
  }

  /** The value of a cookie that the client holds. */
  cookie(name: string): string | undefined {
    return this.#jar.get(name)
  }

  /**
   * A GET request.
   *
   * @example
   * const page = await client.get('/posts?page=2')
   */
  get(path: string, request?: TestRequest): Promise<TestResponse> {
    return this.request(path, request)
  }

  /**
   * A POST request.
   *
   * @example
   * const created = await client.post('/api/notes', { json: { text: 'Feed the bees' } })
   */
  post(path: string, request?: TestRequest): Promise<TestResponse> {
    return this.request(path, { ...request, method: 'POST' })
  }

  /**
   * A request with any method.
   *
   * @example
   * await client.request('/api/notes/7', { method: 'DELETE' })
   */
  async request(path: string, { json, ...init }: TestRequest = {}): Promise<TestResponse> {
    const origin = await this.#origin()
    const headers = new Headers(this.headers)
    for (const [name, value] of new Headers(init.headers)) headers.set(name, value)
    if (json !== undefined && !headers.has('content-type')) {
      headers.set('content-type', 'application/json')
    }
    let sent: RequestInit = { ...init, body: json === undefined ? init.body : stringifyJson(json) }
    let url = new URL(path, origin)
    if (url.origin !== origin) {
      throw new SkepError('TEST_REQUEST', `${url.origin} is not the site under test, ${origin}.`)
    }
    for (let hops = 0; hops <= maxRedirects; hops++) {
      const response = await this.#send(url, sent, headers)
      const bytes = new Uint8Array(await response.arrayBuffer())
      const next = init.redirect === 'manual' ? undefined : redirectTarget(response, url)
      if (next?.origin !== origin) return this.#testResponse(url, response, bytes)
      url = next
      if (isFollowedWithGet(response.status, sent.method)) {
        sent = {}
        headers.delete('content-type')
      }
    }
    throw new SkepError(
      'TEST_REQUEST',
      `${path} redirects more than ${maxRedirects} times, last to ${url.pathname}.`,
    )
  }

  async #origin(): Promise<string> {
    const target = this.#target
    if (typeof target === 'string') return new URL(target).origin
    if ('ready' in target) return (await target.ready).origin
    return new URL(this.#options.origin ?? 'http://localhost').origin
  }

  async #send(url: URL, init: RequestInit, given: Headers): Promise<Response> {
    const headers = new Headers(given)
    const cookies = this.#jar.header(url)
    if (cookies && !headers.has('cookie')) headers.set('cookie', cookies)
    const request = new Request(url, { ...init, headers, redirect: 'manual' })
    const target = this.#target
    const response =
      typeof target === 'string' || 'ready' in target
        ? await fetch(request)
        : await this.#inProcess(target, request)
    this.#jar.keep(url, response.headers)
    return response
  }

  /** Background work is awaited too, so that a test can look at its result. */
  async #inProcess(app: Pick<Servable, 'fetch'>, request: Request): Promise<Response> {
    const pending: Promise<unknown>[] = []
    const context = {
      waitUntil: (work: Promise<unknown>) => pending.push(work),
      passThroughOnException: () => {},
      props: {},
    }
    const response = await app.fetch(request, this.#options.env ?? {}, context)
    while (pending.length > 0) await Promise.all(pending.splice(0))
    return response
  }

  async #submit(page: URL, { action, method, body }: Submission): Promise<TestResponse> {
    const target = new URL(action, page)
    const headers = {
      accept: 'text/html,*/*;q=0.8',
      origin: page.origin,
      'sec-fetch-site': 'same-origin',
    }
    if (method === 'POST') return this.post(target.href, { headers, body })
    target.search = String(body)
    return this.get(target.href, { headers })
  }

  #testResponse(url: URL, { status, headers }: Response, bytes: Uint8Array): TestResponse {
    const text = new TextDecoder().decode(bytes)
    return {
      status,
      headers,
      path: url.pathname + url.search,
      text,
      bytes,
      json: () => JSON.parse(text),
      submit: async (button, values = {}) => this.#submit(url, submissionOf(text, button, values)),
    }
  }
}

/**
 * A client for tests that keeps cookies, submits forms and follows redirects.
 *
 * @example
 * const page = await testClient(app).get('/login')
 * const home = await page.submit('Log in', { name: 'ada', password: 'correct horse' })
 */
export function testClient(target: TestTarget, options: TestClientOptions = {}): TestClient {
  return new TestClient(target, options)
}
