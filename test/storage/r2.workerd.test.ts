import { env } from 'cloudflare:workers'
import { r2Storage } from 'skep/storage/r2'
import { storageContract } from './contract.ts'

storageContract(() => {
  const prefix = `${crypto.randomUUID()}/`
  const list = async () =>
    (await env.BUCKET.list({ prefix })).objects.map(({ key }) => key.slice(prefix.length))
  return { storage: r2Storage(env.BUCKET, { prefix }), list }
})
