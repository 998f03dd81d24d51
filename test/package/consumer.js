// A user's program, in plain JavaScript so that any supported Node runs it. It prints what its
// requests came to.
import { mkdirSync, writeFileSync } from 'node:fs'
import { allowCrossOrigin, createApp, named } from 'skep'
import { routeFor, t } from 'skep/bind'
import { node, serve } from 'skep/node'
import { cookieStore, memoryStore, sessions } from 'skep/session'
import { testClient } from 'skep/testing'
import { views } from 'skep/view'

mkdirSync('views', { recursive: true })
writeFileSync('views/post.tpl', '<a href="{{urlfor "post" "id" .id}}">{{.name}} {{.visits}}</a>')
writeFileSync('.env', `SECRET=${'s'.repeat(32)}`)

const host = node()
const broken = { ...memoryStore(), create: () => Promise.reject(new Error('down')) }
const app = createApp(host, { log: { sinks: [] } })

app.get(
  '/broken',
  sessions({ store: broken }),
  async (c) => (await c.var.session()).set('a', 1) ?? c.redirect('/'),
)
app.use(sessions({ store: cookieStore({ secrets: [host.env.SECRET] }) }), views(host))
app.post('/hook', allowCrossOrigin(), (c) => c.text('hooked'))
app.get(
  '/posts/:id',
  named('post'),
  routeFor(app)({ params: { id: t.int() } }, async ({ id }, c) => {
    const session = await c.var.session()
    session.set('visits', (session.get('visits') ?? 0) + 1)
    return c.var.view('post.tpl', { id, name: '<Ada>', visits: session.get('visits') })
  }),
)

const server = await serve(app, { port: 0 })
const client = testClient(server.url)
const foreign = { headers: { origin: 'https://other.example' } }
const answers = []
for (const [send, read] of [
  [() => client.get('/posts/7'), (page) => page.text],
  [() => client.get('/posts/8'), (page) => page.text],
  [() => client.get('/posts/x'), (page) => page.json().errors[0].path],
  [() => client.post('/posts/7'), (page) => page.headers.get('allow')],
  [() => client.post('/posts/7', foreign), (page) => page.json().code],
  [() => client.post('/hook', foreign), (page) => page.text],
  [() => client.get('/broken'), (page) => page.json().code],
]) {
  const page = await send()
  answers.push([page.status, read(page)])
}
await server.close()
console.log(JSON.stringify(answers))
