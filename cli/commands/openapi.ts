import { resolve } from 'node:path'
import { openapi as describe } from '../../src/openapi/index.ts'
import { docsOptions } from '../../src/openapi/page/app.ts'
import { command } from '../base/command.ts'
import { print, tell } from '../base/terminal.ts'
import { loadApp, moduleFlag } from '../project/app.ts'
import { appFlag, Project } from '../project/project.ts'

export const openapi = command({
  summary:
    "Print the app's OpenAPI description, with the options of its apiDocs page if it has one.",
  flags: {
    out: { value: 'FILE', help: 'Write it to this file instead.' },
    ...moduleFlag,
    ...appFlag,
  },
  async run(given) {
    const project = new Project(given.app)
    const app = await loadApp(project, given)
    const options = app.routes.map(docsOptions.read).find(Boolean) ?? {
      title: project.setting('appname'),
    }
    const text = JSON.stringify(describe(app, options), undefined, 2)
    if (!given.out) return print(text)
    project.write(resolve(given.out), `${text}\n`)
    tell(`Wrote ${given.out}`)
  },
})
