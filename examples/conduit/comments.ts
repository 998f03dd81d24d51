import { from, t } from 'skep/bind'
import { exists } from 'skep/orm'
import { type Api, readerId } from './api.ts'
import { articleAt } from './articles.ts'
import { blank, existing, Refusal } from './failures.ts'
import { Comment } from './shapes.ts'

const slug = from.path(t.string())
const NewComment = t.object({
  comment: t.object({ body: t.string().trim().min(1, blank).max(10_000) }),
})

export function comments({ app, route }: Api) {
  const listing = {
    params: { slug },
    returns: t.object({ comments: t.array(Comment) }),
    security: [],
  }
  app.get(
    '/api/articles/:slug/comments',
    route(listing, async ({ slug }, c) => {
      const following = exists('author__followers', { id: await readerId(c.var) })
      const article = c.var.db.Article.filter({ slug }).related('comments', (all) =>
        all.related('author').annotate({ following }).orderBy('-id'),
      )
      const { comments } = await existing('article', article.first())
      return {
        comments: comments.map((comment) => ({
          ...comment,
          author: { ...comment.author, following: comment.following },
        })),
      }
    }),
  )

  const create = {
    params: { slug, body: from.body(NewComment) },
    returns: t.object({ comment: Comment }),
  }
  app.post(
    '/api/articles/:slug/comments',
    route(create, async ({ slug, body }, c) => {
      const [me, article] = await Promise.all([c.var.auth.guardApi(), articleAt(c.var.db, slug)])
      const comment = await c.var.db.Comment.insert({
        ...body.comment,
        articleId: article.id,
        authorId: me.id,
      })
      return { comment: { ...comment, author: { ...me, following: false } } }
    }),
  )

  const remove = { slug, id: from.path(t.int()) }
  app.delete(
    '/api/articles/:slug/comments/:id',
    route({ params: remove, status: 204 }, async ({ slug, id }, c) => {
      const [me, article] = await Promise.all([c.var.auth.guardApi(), articleAt(c.var.db, slug)])
      const comment = await existing(
        'comment',
        c.var.db.Comment.filter({ id, articleId: article.id }).first(),
      )
      if (comment.authorId !== me.id) throw new Refusal(403, 'comment', 'forbidden')
      await c.var.db.Comment.deleteOne(comment)
    }),
  )
}
