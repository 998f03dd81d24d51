import type { Host } from 'skep'
import { hashPassword } from 'skep/auth'
import { loadConfig } from 'skep/config'
import { migrate } from 'skep/migrate'
import { connect, type Driver } from 'skep/orm'
import { buildSearchIndex } from 'skep/orm/search'
import { samples } from './samples.ts'
import { schema } from './schema.ts'

/**
 * Applies the migrations. In dev mode only, an empty blog also gets an editor's account and a few
 * posts.
 */
export async function prepare(host: Host, driver: Driver) {
  const config = loadConfig(host)
  const db = connect(schema, driver)
  const { names } = await migrate(db, host.files)
  // Posts that are older than the search index are not yet in it.
  if (names.includes('0002_search')) await buildSearchIndex(db, 'Post')
  if (!config.dev) return

  const password = config.string('devpassword')
  const passwordHash = await hashPassword(host, password)
  const { row: editor, created } = await db.User.getOrCreate(
    { name: 'editor' },
    { passwordHash, staff: true },
  )
  console.log(`Log in as "editor" with the password ${password} to write, and to use /admin`)
  if (!created) return
  const tags = [...new Set(samples.flatMap((post) => post.tags))]
  await db.batch((b) => [
    b.Tag.upsertMany(tags.map((name) => ({ name }))),
    ...samples.map((post) => b.Post.insert({ ...post, authorId: editor.id })),
  ])
}
