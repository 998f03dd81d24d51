import { admin } from 'skep/admin'
import { schema } from './schema.ts'
import type { Site } from './site.ts'

export function backOffice(app: Site) {
  admin(app, schema, {
    // A visitor is sent to log in. Accounts are made by signing up, since each needs a password.
    async authorize(c, { model, action }) {
      const { staff } = await c.var.auth.guardPage()
      return staff && !(model === 'User' && action === 'create')
    },
    models: {
      Post: {
        columns: ['title', 'author', 'comments', 'createdAt'],
        search: ['title', 'body', 'author__name'],
        filters: ['author', 'tags', 'createdAt'],
        order: '-createdAt',
        actions: { moveToTop: (posts) => posts.update({ createdAt: new Date() }) },
      },
      Comment: { columns: ['body', 'post', 'author', 'createdAt'], filters: ['post', 'author'] },
      Tag: { columns: ['name', 'posts'] },
      User: { columns: ['name', 'staff', 'posts', 'comments'], filters: ['staff'] },
    },
  })
}
