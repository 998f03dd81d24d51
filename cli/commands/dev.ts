import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { dirname, join, resolve } from 'node:path'
import process from 'node:process'
import { SkepError } from '../../src/base/errors.ts'
import { command } from '../command.ts'
import { databaseFlags } from '../database/target.ts'
import { resolvePeer } from '../modules.ts'
import { appFlag, Project } from '../project.ts'
import { migrationsPath } from '../schema.ts'
import { migrate } from './migrate.ts'

export const dev = command({
  summary: 'Apply the migrations to local D1, and serve the app on workerd through Wrangler.',
  flags: {
    port: { value: 'NUMBER', help: 'Default: the variable PORT, httpport or 8787.' },
    config: databaseFlags.config,
    ...appFlag,
  },
  async run({ port, ...given }) {
    const project = new Project(given.app)
    const wrangler = join(dirname(resolvePeer(project, 'wrangler/package.json')), 'bin/wrangler.js')
    if (project.files.list(migrationsPath(project, {})).length > 0)
      await migrate.run(Object.assign({ local: true }, given as object), [])

    const place = given.config ? ['--config', resolve(project.root, given.config)] : ['--cwd', project.root]
    const address = [
      '--ip',
      '127.0.0.1',
      '--port',
      port ?? (process.env.PORT || `${project.config.int('httpport', 8787)}`),
    ]
    const args = [
      wrangler,
      'dev',
      '--local',
      ...place,
      ...address,
      '--inspector-port',
      '0',
      '--show-interactive-dev-session=false',
    ]
    const child = spawn(process.execPath, args, { stdio: 'inherit' })
    for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal))
    const [code] = await once(child, 'exit')
    if (code && !child.killed)
      throw new SkepError('WRANGLER_FAILED', 'Wrangler stopped. Its own message above says why.')
  },
})
