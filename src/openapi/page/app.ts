import { type Context, Hono } from 'hono'
import { createMark, type Routed } from '../../base/marks.ts'
import { type OpenApiOptions, openapi } from '../document/document.ts'
import type { OpenApiDocument } from '../document/model.ts'
import { renderPage } from './html.ts'
import { script } from './script.ts'
import { style } from './style.ts'

/** What an `apiDocs` page was given, for `skep openapi`. */
export const docsOptions = /* @__PURE__ */ createMark<OpenApiOptions>('apiDocs')

function policyFor({ servers = [] }: OpenApiOptions): string {
  const origins = servers.filter((url) => URL.canParse(url)).map((url) => new URL(url).origin)
  const connect = ["'self'", ...origins].join(' ')
  return `default-src 'none'; script-src 'self'; style-src 'self'; connect-src ${connect}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`
}

/**
 * A small app to mount: a page to browse and try the API, and the description as `openapi.json`
 * below it. The routes are read on the first request, so it may be mounted before them.
 *
 * @example
 * app.route('/api/docs', apiDocs(app, { title: 'Blog' }))
 */
export function apiDocs(app: Routed, options: OpenApiOptions = {}): Hono {
  let known: OpenApiDocument | undefined

  function document(): OpenApiDocument {
    known ??= openapi(app, options)
    return known
  }

  const headers = { 'content-security-policy': policyFor(options), 'content-language': 'en' }
  const docs = new Hono()
  docs.get('/', (c) => {
    const base = new URL(c.req.url).pathname.replace(/\/$/, '')
    return c.html(renderPage(document(), base), 200, headers)
  })
  docs.get(
    '/openapi.json',
    docsOptions.put((c: Context) => c.json(document()), options),
  )
  docs.get('/page.js', (c) =>
    c.body(script, 200, { 'content-type': 'text/javascript; charset=utf-8' }),
  )
  docs.get('/page.css', (c) => c.body(style, 200, { 'content-type': 'text/css; charset=utf-8' }))
  return docs
}
