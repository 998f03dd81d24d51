// The user's app, built without serving it, for the commands that look at its routes and views.
import { node } from '../../adapters/node/host.ts'
import { messageOf, SkepError } from '../../src/base/errors.ts'
import type { Routed } from '../../src/base/marks.ts'
import { type Driver, sqliteDialect } from '../../src/orm/internal.ts'
import type { Given } from '../base/command.ts'
import { loadModule } from './modules.ts'
import type { Project } from './project.ts'

export const moduleFlag = {
  module: {
    value: 'FILE',
    help: 'The module that exports the app, or a function of { host, driver }. Default: app.ts.',
  },
} as const

const refuseQuery = (): never => {
  throw new SkepError(
    'APP_INVALID',
    'The app ran a query while it was being built. Do that in the entry file.',
  )
}
const noDatabase: Driver = {
  name: 'none',
  dialect: sqliteDialect,
  open: refuseQuery,
  execute: refuseQuery,
  batch: refuseQuery,
}

const isApp = (value: unknown): value is Routed => Array.isArray(Object(value).routes)

/** The default export, or else an app, or else the only function. */
function chooseExport(exported: Record<string, unknown>): unknown {
  const values = Object.values(exported)
  const functions = values.filter((value) => typeof value === 'function')
  return (
    exported.default ?? values.find(isApp) ?? (functions.length === 1 ? functions[0] : undefined)
  )
}

/** Calls the export if it is a function that builds the app. */
async function build(project: Project, path: string, chosen: unknown): Promise<unknown> {
  if (typeof chosen !== 'function') return chosen
  try {
    return await chosen({ host: node({ root: project.root }), driver: noDatabase })
  } catch (cause) {
    if (cause instanceof SkepError) throw cause
    const problem = `${project.shown(path)} failed when called with { host, driver }: ${messageOf(cause)}.`
    throw new SkepError(
      'APP_INVALID',
      `${problem} Give --module a file that exports the app itself.`,
      { cause },
    )
  }
}

export async function loadApp(project: Project, given: Given<typeof moduleFlag>): Promise<Routed> {
  const candidates = given.module ? [given.module] : ['app.ts', 'app.js']
  const path = project.find(candidates, "Name it with --module, or the app's folder with --app.")
  const app = await build(project, path, chooseExport(await loadModule(project, path)))
  if (isApp(app)) return app
  const remedy =
    'Make its default export the app, or a function of { host, driver } that returns it.'
  throw new SkepError('APP_INVALID', `${project.shown(path)} exports no app. ${remedy}`)
}
