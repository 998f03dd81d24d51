import { Eta } from 'eta'
import { html } from 'hono/html'
import { createViews } from 'skep/view'
import { decoded, report, timeCalls } from '../measure.ts'
import { escapeHtml } from '../page/by-hand.ts'
import { titleOf } from '../page/data.ts'

const all = Array.from({ length: 164 }, (_, id) => ({
  id,
  title: titleOf(id),
  author: { name: `Author ${id % 10}` },
}))
const postsFor = (n: number) => all.slice(n % 64, (n % 64) + 100)

const views = createViews({
  list: '<ul>{{range .posts}}<li><a href="/posts/{{.id}}">{{.title}}</a> by {{.author.name}}</li>{{end}}</ul>',
})
const eta = new Eta({ cache: true })
eta.loadTemplate(
  '@list',
  '<ul><% for (const p of it.posts) { %><li><a href="/posts/<%= p.id %>"><%= p.title %></a> by <%= p.author.name %></li><% } %></ul>',
)

/** Reading a character makes the engine join the pieces, as sending the text would. */
const sent = (text: string): string => (text.charCodeAt(text.length >> 1) ? text : '')

const samples = await timeCalls(
  {
    skep: (n) => sent(views.render('list', { posts: postsFor(n) })),
    'hono/html': (n) =>
      sent(
        html`<ul>${postsFor(n).map((p) => html`<li><a href="/posts/${p.id}">${p.title}</a> by ${p.author.name}</li>`)}</ul>`.toString(),
      ),
    Eta: (n) => sent(eta.render('@list', { posts: postsFor(n) })),
    'by hand': (n) => {
      let items = ''
      for (const p of postsFor(n)) {
        items += `<li><a href="/posts/${p.id}">${escapeHtml(p.title)}</a> by ${escapeHtml(p.author.name)}</li>`
      }
      return sent(`<ul>${items}</ul>`)
    },
  },
  decoded,
)
report('Render 100 rows, µs', samples, { peers: ['hono/html', 'Eta'], atMost: 1 })
