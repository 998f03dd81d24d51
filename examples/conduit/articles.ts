import { from, t } from 'skep/bind'
import { count, type Database, exists } from 'skep/orm'
import { type Api, readerId } from './api.ts'
import { blank, existing, Refusal } from './failures.ts'
import type { schema } from './schema.ts'
import { Article } from './shapes.ts'

type Db = Database<typeof schema>
type Articles = ReturnType<typeof articlesFor>
type Found = Awaited<ReturnType<Articles['one']>>

const Text = t.object({
  title: t.string().trim().min(1, blank).max(255),
  description: t.string().min(1, blank).max(2000),
  body: t.string().min(1, blank).max(200_000),
})
const NewArticle = Text.extend({
  tagList: t.array(t.string().trim().min(1).max(100)).max(20).default([]),
})
const paging = { limit: t.int().min(1).max(1000).default(20), offset: t.int().min(0).default(0) }
const slug = from.path(t.string())
const returns = t.object({ article: Article })
const Listing = t.object({ articles: t.array(Article), articlesCount: t.int() })

/** Articles as one reader sees them. However many there are, they take one round trip. */
function articlesFor(db: Db, reader: number) {
  return db.Article.related('author', 'tags').annotate({
    favoritesCount: count('fans'),
    favorited: exists('fans', { id: reader }),
    following: exists('author__followers', { id: reader }),
  })
}

function present({ author, following, tags, ...article }: Found) {
  return { ...article, author: { ...author, following }, tagList: tags.map((tag) => tag.name) }
}

async function list(articles: Articles, { limit, offset }: { limit: number; offset: number }) {
  const page = articles.orderBy('-createdAt', '-id').limit(limit).offset(offset)
  const [found, articlesCount] = await Promise.all([page.all(), articles.count()])
  return { articles: found.map(present), articlesCount }
}

async function show(db: Db, reader: number, slug: string) {
  const article = await existing('article', articlesFor(db, reader).filter({ slug }).first())
  return { article: present(article) }
}

export function articleAt(db: Db, slug: string) {
  return existing('article', db.Article.filter({ slug }).first())
}

async function ownArticle(db: Db, user: { id: number }, slug: string) {
  const article = await articleAt(db, slug)
  if (article.authorId !== user.id) throw new Refusal(403, 'article', 'forbidden')
  return article
}

/** The title in words, and a random ending so that two articles can share a title. */
function slugFor(title: string): string {
  const words = title.toLowerCase().match(/[\p{L}\p{M}\d]+/gu) ?? ['article']
  const letters = [...words.join('-')].slice(0, 100)
  const ending = crypto.randomUUID().slice(0, 8)
  return `${letters.join('')}-${ending}`
}

export function articles({ app, route }: Api) {
  const filters = {
    tag: t.string().optional(),
    author: t.string().optional(),
    favorited: t.string().optional(),
  }
  app.get(
    '/api/articles',
    route(
      { params: { ...filters, ...paging }, returns: Listing, security: [] },
      async (query, c) => {
        let found = articlesFor(c.var.db, await readerId(c.var))
        if (query.tag) found = found.filter({ tags__name: query.tag })
        if (query.author) found = found.filter({ author__username: query.author })
        if (query.favorited) found = found.filter({ fans__username: query.favorited })
        return list(found, query)
      },
    ),
  )

  app.get(
    '/api/articles/feed',
    route({ params: paging, returns: Listing }, async (query, c) => {
      const reader = (await readerId(c.var)) || (await c.var.auth.guardApi()).id
      return list(articlesFor(c.var.db, reader).filter({ author__followers: reader }), query)
    }),
  )

  app.get(
    '/api/articles/:slug',
    route({ params: { slug }, returns, security: [] }, async ({ slug }, c) =>
      show(c.var.db, await readerId(c.var), slug),
    ),
  )

  const create = { params: { body: from.body(t.object({ article: NewArticle })) }, returns }
  app.post(
    '/api/articles',
    route({ ...create, status: 201 }, async ({ body }, c) => {
      const me = await c.var.auth.guardApi()
      const { tagList, ...text } = body.article
      const slug = slugFor(text.title)
      const tags = [...new Set(tagList)]
      await c.var.db.batch((b) => [
        b.Tag.upsertMany(tags.map((name) => ({ name }))),
        b.Article.insert({ ...text, slug, tags, authorId: me.id }),
      ])
      return show(c.var.db, me.id, slug)
    }),
  )

  const update = {
    params: { slug, body: from.body(t.object({ article: Text.partial() })) },
    returns,
  }
  app.put(
    '/api/articles/:slug',
    route(update, async ({ slug, body }, c) => {
      const article = await ownArticle(c.var.db, await c.var.auth.guardApi(), slug)
      const { title = article.title } = body.article
      const changes = { ...body.article, slug: title === article.title ? slug : slugFor(title) }
      await c.var.db.Article.updateOne(article, changes)
      return show(c.var.db, article.authorId, changes.slug)
    }),
  )

  app.delete(
    '/api/articles/:slug',
    route({ params: { slug }, status: 204 }, async ({ slug }, c) => {
      const me = await c.var.auth.guardApi()
      const article = await ownArticle(c.var.db, me, slug)
      await c.var.db.Article.deleteOne(article)
    }),
  )

  const favorite = (change: 'add' | 'remove') =>
    route({ params: { slug }, returns }, async ({ slug }, c) => {
      const [me, article] = await Promise.all([c.var.auth.guardApi(), articleAt(c.var.db, slug)])
      await c.var.db.Article.m2m(article, 'fans')[change](me)
      return show(c.var.db, me.id, slug)
    })
  app.post('/api/articles/:slug/favorite', favorite('add')).delete(favorite('remove'))

  app.get(
    '/api/tags',
    route({ returns: t.object({ tags: t.array(t.string()) }), security: [] }, async (_, c) => {
      const used = c.var.db.Tag.annotate({ uses: count('articles') }).filter({ uses__gt: 0 })
      return { tags: await used.orderBy('-uses', 'name').limit(100).valuesFlat('name') }
    }),
  )
}
