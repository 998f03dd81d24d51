import { namedPaths } from '../../src/app/urls.ts'
import { messageOf, SkepError } from '../../src/base/errors.ts'
import type { Routed } from '../../src/base/marks.ts'
import { zoneOffset } from '../../src/base/time.ts'
import type { Catalog } from '../../src/i18n/catalog.ts'
import { checkLanguages, languageWarnings } from '../../src/i18n/check.ts'
import { languagesSource } from '../../src/i18n/middleware.ts'
import { keysInTemplates } from '../../src/i18n/template-keys.ts'
import { checkViews, engineFor, readFolder } from '../../src/view/folder.ts'
import { viewsSource } from '../../src/view/middleware.ts'
import { command } from '../base/command.ts'
import { print, tell } from '../base/terminal.ts'
import { loadApp, moduleFlag } from '../project/app.ts'
import { appFlag, Project } from '../project/project.ts'
import {
  checkDrift,
  hasSchema,
  migrationsFlag,
  migrationsPath,
  schemaFlag,
} from '../project/schema.ts'

/** The errors that a check found, or a text that says why it was skipped. */
type Finding = unknown[] | string

async function findingOf(check: () => Finding | Promise<Finding>): Promise<Finding> {
  try {
    return await check()
  } catch (error) {
    return [error]
  }
}

/** Some keys are not read until a request needs them, so building the app does not try them. */
function checkLateKeys({ config }: Project): Finding {
  config.size('maxmemory', 0)
  zoneOffset(0, config.timeZone)
  return []
}

function catalogsOf(app: Routed | undefined): Catalog[] {
  return [...new Set(app?.routes.flatMap((route) => languagesSource.read(route) ?? []))]
}

function checkTemplates({ config }: Project, app: Routed | undefined): Finding {
  const sources = app?.routes.flatMap((route) => viewsSource.read(route) ?? [])
  if (!sources?.length) return app ? 'the app has no views' : 'the app could not be built'
  const i18n = catalogsOf(app).length > 0
  return sources.flatMap(({ host, folder, options }) =>
    checkViews(host, folder, { ...options, config, i18n }),
  )
}

/** The keys that the app's templates give to the built-in `i18n`, each with a place. */
function templateKeys({ config }: Project, app: Routed): Map<string, string> {
  const sources = app.routes.flatMap((route) => viewsSource.read(route) ?? [])
  const libraries = sources
    .filter(({ options }) => !options.funcs?.i18n)
    .map(({ host, folder, options }) => {
      return engineFor(readFolder(host.files, folder, config), options, config).library
    })
  return new Map(libraries.flatMap(keysInTemplates))
}

function checkTranslations(project: Project, app: Routed | undefined): Finding {
  if (!app) return 'the app could not be built'
  const catalogs = catalogsOf(app)
  if (catalogs.length === 0) return 'the app has no i18n'
  for (const warning of catalogs.flatMap(languageWarnings)) tell(`Warning: ${warning}`)
  const used = templateKeys(project, app)
  return catalogs.flatMap((catalog) => checkLanguages(catalog, used))
}

export const check = command({
  summary:
    'Check the config, every template and translation, and that the migrations match the schema.',
  flags: { ...moduleFlag, ...schemaFlag, ...migrationsFlag, ...appFlag },
  async run(given) {
    const project = new Project(given.app)
    for (const warning of project.config.warnings) tell(`Warning: ${warning}`)
    let app: Routed | undefined
    const hasData =
      hasSchema(project, given) || project.files.list(migrationsPath(project, given)).length > 0

    const checks: Record<string, () => Finding | Promise<Finding>> = {
      config: () => checkLateKeys(project),
      async app() {
        app = await loadApp(project, given)
        namedPaths(app)
        return []
      },
      templates: () => checkTemplates(project, app),
      languages: () => checkTranslations(project, app),
      async migrations() {
        if (!hasData) return 'there is no schema'
        await checkDrift(project, given)
        return []
      },
    }
    const failed: string[] = []
    for (const [name, run] of Object.entries(checks)) {
      const finding = await findingOf(run)
      if (typeof finding === 'string') {
        print(`skipped  ${name}: ${finding}`)
      } else if (finding.length === 0) {
        print(`ok       ${name}`)
      } else {
        failed.push(name)
        print(`failed   ${name}`)
        for (const error of finding) print(messageOf(error).replace(/^/gm, '  '))
      }
    }
    if (failed.length > 0) {
      throw new SkepError('CHECK_FAILED', `Mend what is listed for: ${failed.join(', ')}.`)
    }
  },
})
