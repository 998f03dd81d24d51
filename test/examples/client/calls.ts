import createClient from 'openapi-fetch'
import type { paths } from './api.js'

export async function searchPosts(baseUrl: string) {
  const client = createClient<paths>({ baseUrl })
  const found = await client.GET('/api/posts', { params: { query: { q: 'école', page: 1 } } })
  // @ts-expect-error: a page is a number
  const refused = await client.GET('/api/posts', { params: { query: { page: 'last' } } })
  return {
    found: found.data?.rows.map((post) => [post.author.name, post.tags.map((tag) => tag.name)]),
    refused: refused.error?.errors?.map((error) => error.path),
  }
}
