import { controller, HttpError, named } from 'skep'
import { bindForm, type Storage, t } from 'skep/bind'
import type { Database, Row } from 'skep/orm'
import type { schema } from './schema.ts'
import { done, type Site } from './site.ts'

function tagsIn(text: string) {
  const tags = text.split(',').map((tag) => tag.trim().toLowerCase())
  return [...new Set(tags)].filter((tag) => tag !== '')
}

const Draft = t.object({
  title: t.string().trim().min(1).max(120),
  body: t.string().trim().min(1).max(50_000).textarea(),
  tags: t
    .string()
    .max(200)
    .describe('Separated by commas.')
    .default('')
    .check(
      (text) => tagsIn(text).every((tag) => tag.length <= 30),
      'Keep each tag to 30 characters.',
    ),
  cover: t
    .file()
    .accept(['image/*'], 'Choose a picture.')
    .max(5_000_000)
    .label('Cover image')
    .optional(),
})

export function writing(app: Site, covers: Storage) {
  /** The post that the path names, if it is the user's own. */
  async function ownPost(
    db: Database<typeof schema>,
    id: string | undefined,
    user: Row<typeof schema, 'User'>,
  ) {
    const post = await db.Post.related('tags').get(Number(id))
    if (post.authorId !== user.id) throw new HttpError(403, 'Only its author can change a post.')
    return post
  }

  const editor = controller(app, {
    async prepare(c) {
      const author = await c.var.auth.guardPage()
      const id = c.req.param('id')
      return { author, Post: id ? await ownPost(c.var.db, id, author) : undefined }
    },

    get(c, { Post }) {
      const values = { ...Post, tags: Post?.tags.map((tag) => tag.name).join(', ') }
      return c.var.view('posts/edit.tpl', { Post, Draft, Form: { values } })
    },

    async post(c, { author, Post }) {
      const Form = await bindForm(c, Draft)
      if (!Form.ok) return c.var.view('posts/edit.tpl', { Post, Draft, Form }, { status: 422 })
      const { title, body } = Form.value
      const tags = tagsIn(Form.value.tags)
      const cover = await Form.value.cover?.save(covers)
      const [, { id }] = await c.var.db
        .batch((b) => [
          b.Tag.upsertMany(tags.map((name) => ({ name }))),
          Post
            ? b.Post.updateOne(Post, { title, body, cover })
            : b.Post.insert({ title, body, cover, authorId: author.id, tags }),
          ...(Post ? [b.Post.m2m(Post, 'tags').set(tags)] : []),
        ])
        .catch(async (error) => {
          if (cover) await covers.delete(cover)
          throw error
        })
      if (cover && Post?.cover) await covers.delete(Post.cover)
      return done(c, 'Your post is saved.', c.var.urlFor('post', { id }))
    },
  })

  app.all('/posts/new', named('write'), editor)
  app.all('/posts/:id{[0-9]{1,15}}/edit', named('edit'), editor)

  app.post('/posts/:id{[0-9]{1,15}}/delete', named('delete'), async (c) => {
    const post = await ownPost(c.var.db, c.req.param('id'), await c.var.auth.guardPage())
    await c.var.db.Post.deleteOne(post)
    if (post.cover) await covers.delete(post.cover)
    return done(c, 'Your post is deleted.', '/')
  })
}
