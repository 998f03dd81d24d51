import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { resolve } from 'node:path'
import process from 'node:process'
import { SkepError } from '../../src/base/errors.ts'
import { parseInteger } from '../../src/base/scalars.ts'
import { command, misuse } from '../base/command.ts'
import { passSignals } from '../base/signals.ts'
import { findWrangler } from '../database/d1.ts'
import { databaseFlags } from '../database/flags.ts'
import { appFlag, Project } from '../project/project.ts'
import { migrationsPath } from '../project/schema.ts'
import { migrate } from './migrate.ts'

function portOf(project: Project, typed = process.env.PORT): number {
  const port = typed ? parseInteger(typed) : project.config.int('httpport', 8787)
  if (port !== undefined && port >= 0 && port <= 65_535) return port
  throw misuse(`"${typed ?? port}" is no port. Give --port a number up to 65535.`)
}

export const dev = command({
  summary: 'Apply the migrations to local D1, and serve the app on workerd through Wrangler.',
  flags: {
    port: { value: 'NUMBER', help: 'Default: the variable PORT, httpport or 8787.' },
    config: databaseFlags.config,
    ...appFlag,
  },
  async run({ port, config, app }) {
    const project = new Project(app)
    const address = ['--ip=127.0.0.1', `--port=${portOf(project, port)}`, '--inspector-port=0']
    const wrangler = findWrangler(project)
    const hasMigrations = project.files.list(migrationsPath(project, {})).length > 0
    if (hasMigrations) await migrate.run({ local: true, config, app }, [])

    const place = config ? `--config=${resolve(project.root, config)}` : `--cwd=${project.root}`
    const args = [
      wrangler,
      'dev',
      '--local',
      place,
      ...address,
      '--show-interactive-dev-session=false',
    ]
    const child = spawn(process.execPath, args, { stdio: 'inherit' })
    passSignals(child)
    let interrupted = false
    process.once('SIGINT', () => {
      interrupted = true
    })
    const [code] = await once(child, 'exit')
    if (code && !child.killed && !interrupted) {
      throw new SkepError('WRANGLER_FAILED', 'Wrangler stopped. Its own message above says why.')
    }
  },
})
