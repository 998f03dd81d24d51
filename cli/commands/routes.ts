import { findTargetHandler, isMiddleware } from 'hono/utils/handler'
import { jobsOf } from '../../src/app/jobs.ts'
import { routeName } from '../../src/app/urls.ts'
import { loadApp, moduleFlag } from '../app.ts'
import { command } from '../command.ts'
import { appFlag, Project } from '../project.ts'
import { print } from '../terminal.ts'

export const routes = command({
  summary: "List the app's routes, in the order in which they are tried, and its jobs.",
  flags: { json: { help: 'Print JSON.' }, ...moduleFlag, ...appFlag },
  async run(given) {
    const app = await loadApp(new Project(given.app), given)
    // Hono lists each handler of a route apart, its name among them.
    const found = new Map<string, { method: string; path: string; name?: string }>()
    for (const route of app.routes) {
      const { method, path } = route
      const name = routeName.read(route) ?? found.get(`${method} ${path}`)?.name
      if (name || method !== 'ALL' || !isMiddleware(findTargetHandler(route.handler))) {
        found.set(`${method} ${path}`, { method, path, name })
      }
    }
    const listed = [...found.values()]
    const jobs = jobsOf(app).map(({ name, cron }) => ({ name, cron }))
    if (given.json) return print(JSON.stringify({ routes: listed, jobs }, undefined, 2))
    const rows = [...listed, ...jobs.map(({ name, cron }) => ({ method: 'job', path: cron, name }))]
    const width = Math.max(...rows.map(({ path }) => path.length))
    for (const { method, path, name = '' } of rows) {
      print(`${method.padEnd(7)} ${path.padEnd(width)}  ${name}`.trimEnd())
    }
  },
})
