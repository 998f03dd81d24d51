import { env } from 'cloudflare:workers'
import type { Host } from '../../src/base/host.ts'
import type { Storage } from '../../src/base/storage.ts'
import { filesAt } from '../server/files.ts'
import { scrypt } from '../server/scrypt.ts'

/**
 * The host for Cloudflare Workers: the Worker's variables and secrets, and the files that Wrangler
 * put in its bundle. Static files are Workers assets, which Cloudflare serves before the app.
 * Uploads past `maxmemory` wait in `temporary`, and are refused without it. A usual choice is
 * `r2Storage(env.BUCKET, { prefix: 'tmp/' })`.
 *
 * @example
 * export default worker(createApp(cloudflare()))
 */
export function cloudflare({ temporary }: { temporary?: Storage } = {}): Host {
  return {
    env,
    files: filesAt('/bundle'),
    scrypt,
    temporary,
    logFormat: 'object',
    // Cloudflare sets this header itself, over whatever the client sent.
    peerAddress: (c) => c.req.raw.headers.get('cf-connecting-ip') ?? undefined,
  }
}
