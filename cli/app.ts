// The user's app, built without serving it, for the commands that look at its routes and views.
import { node } from '../adapters/node/host.ts'
import { messageOf, SkepError } from '../src/base/errors.ts'
import type { Routed } from '../src/base/marks.ts'
import { type Driver, sqliteDialect } from '../src/orm/internal.ts'
import type { Given } from './command.ts'
import { loadModule } from './modules.ts'
import type { Project } from './project.ts'

export const moduleFlag = {
  module: {
    value: 'FILE',
    help: 'The module that exports the app, or a function of { host, driver }. Default: app.ts.',
  },
} as const

const refuse = (): never => {
  throw new SkepError(
    'APP_INVALID',
    'The app ran a query while it was being built. Do that in the entry file.',
  )
}
const noDatabase: Driver = {
  name: 'none',
  dialect: sqliteDialect,
  open: refuse,
  execute: refuse,
  batch: refuse,
}

const isApp = (value: unknown): value is Routed => Array.isArray(Object(value).routes)

export async function loadApp(project: Project, given: Given<typeof moduleFlag>): Promise<Routed> {
  const path = project.find(
    given.module ? [given.module] : ['app.ts', 'app.js'],
    "Name it with --module, or the app's folder with --app.",
  )
  const exported = await loadModule(project, path)
  const functions = Object.values(exported).filter((value) => typeof value === 'function')
  const chosen =
    exported.default ??
    Object.values(exported).find(isApp) ??
    (functions.length === 1 && functions[0])
  let app = chosen
  try {
    if (typeof chosen === 'function') {
      app = await chosen({ host: node({ root: project.root }), driver: noDatabase })
    }
  } catch (cause) {
    if (cause instanceof SkepError) throw cause
    const message = `${project.shown(path)} failed when called with { host, driver }: ${messageOf(cause)}`
    throw new SkepError(
      'APP_INVALID',
      `${message}. Give --module a file that exports the app itself.`,
      { cause },
    )
  }
  if (isApp(app)) return app
  const remedy =
    'Make its default export the app, or a function of { host, driver } that returns it.'
  throw new SkepError('APP_INVALID', `${project.shown(path)} exports no app. ${remedy}`)
}
