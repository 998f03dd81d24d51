import { findTargetHandler, isMiddleware } from 'hono/utils/handler'
import { jobsOf } from '../../src/app/jobs.ts'
import { routeName } from '../../src/app/urls.ts'
import type { Routed } from '../../src/base/marks.ts'
import { command } from '../base/command.ts'
import { print } from '../base/terminal.ts'
import { loadApp, moduleFlag } from '../project/app.ts'
import { appFlag, Project } from '../project/project.ts'

interface ListedRoute {
  readonly method: string
  readonly path: string
  readonly name?: string
}

/**
 * Hono has an entry for each handler of a route. They are merged here, and plain middleware is left
 * out.
 */
function listRoutes(app: Routed): ListedRoute[] {
  const found = new Map<string, ListedRoute>()
  for (const route of app.routes) {
    const { method, path } = route
    const key = `${method} ${path}`
    const name = routeName.read(route) ?? found.get(key)?.name
    const isPlainMiddleware =
      !name && method === 'ALL' && isMiddleware(findTargetHandler(route.handler))
    if (!isPlainMiddleware) found.set(key, { method, path, name })
  }
  return [...found.values()]
}

export const routes = command({
  summary: "List the app's routes, in the order in which they are tried, and its jobs.",
  flags: { json: { help: 'Print JSON.' }, ...moduleFlag, ...appFlag },
  async run(given) {
    const app = await loadApp(new Project(given.app), given)
    const listed = listRoutes(app)
    const jobs = jobsOf(app).map(({ name, cron }) => ({ name, cron }))
    if (given.json) return print(JSON.stringify({ routes: listed, jobs }, undefined, 2))
    const rows = [...listed, ...jobs.map(({ name, cron }) => ({ method: 'job', path: cron, name }))]
    const width = Math.max(...rows.map(({ path }) => path.length))
    for (const { method, path, name = '' } of rows) {
      print(`${method.padEnd(7)} ${path.padEnd(width)}  ${name}`.trimEnd())
    }
  },
})
