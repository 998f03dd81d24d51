import { database, defineSchema, f } from 'skep/orm'
import { taskModels } from 'skep/tasks'
import { tracing } from 'skep/trace'
import { views } from 'skep/view'
import { memoryHost } from '../support/apps.ts'

export const schema = defineSchema({
  Member: { id: f.id(), name: f.string(50).unique() },
  ...taskModels,
})

const host = memoryHost({ 'views/member.tpl': '{{.name}}', 'views/broken.tpl': '{{index . 9}}' })

/** Adds tracing, a database, views and a few routes to an app. */
export function site(app, tracer, driver) {
  app.use(tracing(tracer), database(schema, driver), views(host))
  app.post('/members/:name', async (c) => {
    const member = await c.var.db.Member.insert({ name: c.req.param('name') })
    return c.var.view('member.tpl', member)
  })
  return app.get('/broken', (c) => c.var.view('broken.tpl', ['hunter2']))
}
