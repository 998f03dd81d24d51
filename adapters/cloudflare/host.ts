import { env } from 'cloudflare:workers'
import type { Host } from '../../src/base/host.ts'
import { filesAt } from '../server/files.ts'

/**
 * The host for Cloudflare Workers: the Worker's variables and secrets, and the files that Wrangler put in its
 * bundle. Static files are Workers assets, which Cloudflare serves before the app.
 */
export function cloudflare(): Host {
  return {
    env,
    files: filesAt('/bundle'),
    logFormat: 'object',
    // Cloudflare sets this header itself, over whatever the client sent.
    peerAddress: (c) => c.req.raw.headers.get('cf-connecting-ip') ?? undefined,
  }
}
