import { Hono } from 'hono'
import { getCookie, setCookie } from 'hono/cookie'
import { secret } from './data.ts'

export const join = `SELECT post.id, title, views, author_id, author.id AS a, name FROM post JOIN author ON author.id = author_id
  WHERE views >= ? ORDER BY post.id LIMIT ? OFFSET ?`

const entities: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&#34;',
  "'": '&#39;',
}
export const escapeHtml = (text: unknown): string =>
  String(text).replace(/[&<>"']/g, (letter) => entities[letter] ?? '')

let key: CryptoKey | undefined
async function cookieKey(): Promise<CryptoKey> {
  key ??= await crypto.subtle.importKey(
    'raw',
    new TextEncoder().encode(secret.slice(0, 32)),
    'AES-GCM',
    false,
    ['encrypt', 'decrypt'],
  )
  return key
}

export async function seal(data: object): Promise<string> {
  const iv = crypto.getRandomValues(new Uint8Array(12))
  const sealed = await crypto.subtle.encrypt(
    { name: 'AES-GCM', iv },
    await cookieKey(),
    new TextEncoder().encode(JSON.stringify(data)),
  )
  return btoa(String.fromCharCode(...iv, ...new Uint8Array(sealed)))
}

export async function unseal(cookie = ''): Promise<{ user: string }> {
  const text = atob(cookie)
  const bytes = new Uint8Array(text.length)
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index)
  const plain = await crypto.subtle.decrypt(
    { name: 'AES-GCM', iv: bytes.subarray(0, 12) },
    await cookieKey(),
    bytes.subarray(12),
  )
  return JSON.parse(new TextDecoder().decode(plain))
}

/** The page on Hono and Web APIs alone: no checks, no expiry, no headers. */
export function page(rows: (sql: string, values: number[]) => Promise<ArrayLike<unknown>[]>) {
  return new Hono()
    .get('/login', async (c) => {
      setCookie(c, 'session', await seal({ user: 'Ada' }))
      return c.text('ok')
    })
    .get('/', async (c) => {
      const { user } = await unseal(getCookie(c, 'session'))
      let items = ''
      for (const row of await rows(join, [
        Number(c.req.query('views')),
        20,
        (Number(c.req.query('page')) - 1) * 20,
      ])) {
        items += `<li><a href="/posts/${row[0]}">${escapeHtml(row[1])}</a> by ${escapeHtml(row[5])}</li>`
      }
      return c.html(`<h1>Hello ${escapeHtml(user)}</h1><ul>${items}</ul>`)
    })
}
