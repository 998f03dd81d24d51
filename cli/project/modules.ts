// Loading the user's own modules, and the optional packages that they have installed.
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import process from 'node:process'
import { pathToFileURL } from 'node:url'
import { messageOf, SkepError } from '../../src/base/errors.ts'
import type { Project } from './project.ts'

const codeOf = (error: unknown): unknown => Object(error).code

function remedyFor(error: unknown): string {
  const code = codeOf(error)
  if (code === 'ERR_UNKNOWN_FILE_EXTENSION' && !process.features.typescript) {
    return `Node ${process.versions.node} cannot load TypeScript. Use Node 22.18 or later (npm install -D node@24 gives npm scripts one), or name a JavaScript file.`
  }
  const reason = messageOf(error).replace(/\.?$/, '.')
  if (code === 'ERR_MODULE_NOT_FOUND') {
    const missing = /Cannot find package '([^']+)'/.exec(reason)?.[1]
    if (!missing) return `${reason} Node needs the full name in an import, such as './user.ts'.`
    // skep is in no registry, so only the app's own package.json knows where to get it.
    const install = missing === 'skep' ? 'npm install' : `npm install ${missing}`
    return `It needs the package ${missing}. Run ${install}.`
  }
  if (code === 'ERR_UNSUPPORTED_ESM_URL_SCHEME') {
    return `${reason} Keep imports of a platform's modules in the entry file.`
  }
  // The stack of a syntax error starts with its file and line.
  const place = /^.*?((?:file:\/\/|\/|[A-Z]:\\)\S+:\d+)\n/.exec(`${Object(error).stack}`)?.[1]
  return place ? `${place}: ${reason}` : reason
}

/** The exports of a module of the app, in TypeScript or JavaScript. */
export async function loadModule(project: Project, path: string): Promise<Record<string, unknown>> {
  try {
    return await import(pathToFileURL(resolve(project.root, path)).href)
  } catch (cause) {
    const code = codeOf(cause) === 'SCHEMA_INVALID' ? 'SCHEMA_INVALID' : 'MODULE_FAILED'
    throw new SkepError(code, `${project.shown(path)} could not be loaded. ${remedyFor(cause)}`, {
      cause,
    })
  }
}

/** The file of an optional package, looked for from the app and then from skep. */
export function resolvePeer(project: Project, specifier: string): string {
  for (const from of [join(project.root, 'package.json'), import.meta.url]) {
    try {
      return createRequire(from).resolve(specifier)
    } catch (error) {
      if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error
    }
  }
  // The package's name, without any path within it.
  const [name] = /^(?:@[^/]+\/)?[^/]+/.exec(specifier) ?? []
  throw new SkepError(
    'PEER_MISSING',
    `This needs the package ${name}. Run: npm install ${name === 'wrangler' ? '-D ' : ''}${name}`,
  )
}

export async function loadPeer<Exports>(project: Project, specifier: string): Promise<Exports> {
  const loaded = await import(pathToFileURL(resolvePeer(project, specifier)).href)
  return { ...loaded.default, ...loaded }
}
