import { named } from 'skep'
import { bindForm, type Infer, routeFor, type Storage, sendFile, t } from 'skep/bind'
import { count, type Database, or } from 'skep/orm'
import { matches } from 'skep/orm/search'
import type { schema } from './schema.ts'
import { done, type Site } from './site.ts'

type Db = Database<typeof schema>

const search = {
  q: t.string().trim().max(200).optional(),
  tag: t.string().max(30).optional(),
  page: t.int().min(1).default(1),
}
const Comment = t.object({
  body: t.string().trim().min(1).max(2000).textarea().label('Your comment'),
})
const Summary = t.object({
  id: t.int(),
  title: t.string(),
  body: t.string(),
  createdAt: t.datetime(),
  author: t.object({ name: t.string() }),
  tags: t.array(t.object({ name: t.string() })),
  commentCount: t.int(),
})
const Listing = t.object({ rows: t.array(Summary), page: t.int(), pages: t.int(), total: t.int() })

/** The page, its total, its authors and its tags take one round trip. */
function findPosts(
  db: Db,
  { q, tag, page }: { q?: string; tag?: string; page: number },
): Promise<Infer<typeof Listing>> {
  let posts = db.Post.related('author', 'tags').annotate({ commentCount: count('comments') })
  if (q) {
    // The star lets the last word be unfinished. The index has only words, so signs need a scan.
    const hasWord = /[\p{L}\p{N}]/u.test(q)
    posts = hasWord
      ? posts.filter(matches(`${q}*`))
      : posts.filter(or({ title__icontains: q }, { body__icontains: q }))
  }
  if (tag) posts = posts.filter({ tags__name: tag })
  return posts.orderBy('-createdAt', '-id').page(page, 5)
}

function getPost(db: Db, id: number) {
  return db.Post.related('author', 'tags')
    .related('comments', (comments) => comments.related('author').orderBy('id'))
    .get(id)
}

export function reading(app: Site, covers: Storage) {
  const route = routeFor(app)
  const onePost = { params: { id: t.int() }, hidden: true }

  app.get(
    '/',
    named('home'),
    route({ params: search, hidden: true }, async (query, c) => {
      const Posts = await findPosts(c.var.db, query)
      const link = (page: number) =>
        page >= 1 && page <= Posts.pages && c.var.urlFor('home', { ...query, page })
      return c.var.view('posts/list.tpl', {
        Posts,
        Query: query,
        Newer: link(query.page - 1),
        Older: link(query.page + 1),
      })
    }),
  )

  app.get(
    '/posts/:id{[0-9]+}',
    named('post'),
    route(onePost, async ({ id }, c) => {
      return c.var.view('posts/show.tpl', { Post: await getPost(c.var.db, id), Comment })
    }),
  )

  app.post(
    '/posts/:id{[0-9]+}',
    route(onePost, async ({ id }, c) => {
      const author = await c.var.auth.guardPage()
      const [Post, Form] = await Promise.all([getPost(c.var.db, id), bindForm(c, Comment)])
      if (!Form.ok) return c.var.view('posts/show.tpl', { Post, Comment, Form }, { status: 422 })
      await c.var.db.Comment.insert({ ...Form.value, postId: id, authorId: author.id })
      return done(c, 'Your comment is posted.', c.var.urlFor('post', { id }))
    }),
  )

  app.get('/covers/:key', named('cover'), (c) => sendFile(c, covers, c.req.param('key')))

  const listing = { params: search, returns: Listing, summary: 'Search the posts, newest first' }
  return app.get(
    '/api/posts',
    route(listing, (query, c) => findPosts(c.var.db, query)),
  )
}
