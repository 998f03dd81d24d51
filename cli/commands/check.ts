import { namedPaths } from '../../src/app/urls.ts'
import { messageOf, SkepError } from '../../src/base/errors.ts'
import type { Routed } from '../../src/base/marks.ts'
import { zoneOffset } from '../../src/base/time.ts'
import { checkViews } from '../../src/view/folder.ts'
import { viewsSource } from '../../src/view/middleware.ts'
import { loadApp, moduleFlag } from '../app.ts'
import { command } from '../command.ts'
import { appFlag, Project } from '../project.ts'
import { checkDrift, hasSchema, migrationsFlag, migrationsPath, schemaFlag } from '../schema.ts'
import { print, tell } from '../terminal.ts'

/** What is wrong, or why the check does not apply. */
type Finding = unknown[] | string

async function faultsOf(check: () => Finding | Promise<Finding>): Promise<Finding> {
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

function checkTemplates({ config }: Project, app: Routed | undefined): Finding {
  const sources = app?.routes.flatMap((route) => viewsSource.read(route) ?? [])
  if (!sources?.length) return app ? 'the app has no views' : 'the app could not be built'
  return sources.flatMap(({ host, folder, options }) =>
    checkViews(host, folder, { ...options, config }),
  )
}

export const check = command({
  summary: 'Check the config, every template, and that the migrations match the schema.',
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
      migrations: () =>
        hasData ? checkDrift(project, given).then(() => []) : 'there is no schema',
    }
    const failed: string[] = []
    for (const [name, run] of Object.entries(checks)) {
      const finding = await faultsOf(run)
      if (typeof finding === 'string') {
        print(`skipped  ${name}: ${finding}`)
      } else if (finding.length === 0) {
        print(`ok       ${name}`)
      } else {
        failed.push(name)
        print(
          [
            `failed   ${name}`,
            ...finding.map((fault) => messageOf(fault).replace(/^/gm, '  ')),
          ].join('\n'),
        )
      }
    }
    if (failed.length > 0) {
      throw new SkepError('CHECK_FAILED', `Mend what is listed for: ${failed.join(', ')}.`)
    }
  },
})
