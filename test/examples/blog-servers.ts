import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { node } from 'skep/node'
import { d1 } from 'skep/orm/d1'
import { prepare } from '../../examples/blog/prepare.ts'
import { bundleWorker, startServer, startWorker } from '../support/runtimes.ts'

export const editor = { name: 'editor', password: 'the dev password' }

/**
 * The blog as a real server with a new database. In dev mode, the default here, it has the sample
 * posts.
 */
export async function startBlog(runtime, variables = {}) {
  const env = {
    APP_RUNMODE: 'dev',
    DEV_PASSWORD: editor.password,
    SESSION_SECRET: 's'.repeat(32),
    ...variables,
  }
  if (runtime === 'workerd') {
    const bundle = await bundleWorker('wrangler.toml')
    const server = await startWorker(bundle, env)
    await prepare(
      node({ root: 'examples/blog', env }),
      d1(await server.miniflare.getD1Database('DB')),
    )
    return { ...server, stop: () => server.stop().then(bundle.remove) }
  }
  const folder = mkdtempSync(join(tmpdir(), 'skep-blog-'))
  const places = { DATABASE_URL: `file:${folder}/blog.db`, APP_COVERSPATH: join(folder, 'covers') }
  const server = await startServer(runtime, `examples/blog/${runtime}.ts`, { ...places, ...env })
  return { ...server, stop: () => server.stop().then(() => rmSync(folder, { recursive: true })) }
}
