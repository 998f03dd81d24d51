// The files of a new app: those of template/ that its runtime needs, and the few that are written
// for it.
import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { filesAt } from '../../adapters/server/files.ts'
import { decodeFile } from '../../src/base/text.ts'
import { ownManifest, packageRoot } from './source.ts'

interface Runtime {
  /** The files of the template that only it has. */
  files: readonly string[]
  start: string
  test: string
  dependencies: readonly string[]
  devDependencies: readonly string[]
  /** The packages whose install scripts npm must be allowed to run. */
  installScripts: readonly string[]
}

const nodeTest = 'node --test'

export const runtimes: Readonly<Record<string, Runtime>> = {
  workers: {
    files: ['wrangler.toml', 'src/worker.ts', 'src/bindings.d.ts'],
    start: 'skep dev',
    test: nodeTest,
    dependencies: [],
    devDependencies: ['@cloudflare/workers-types', '@libsql/client', 'wrangler'],
    installScripts: ['esbuild', 'workerd'],
  },
  node: {
    files: ['src/node.ts'],
    start: 'skep migrate && node src/node.ts',
    test: nodeTest,
    dependencies: ['@libsql/client'],
    devDependencies: [],
    installScripts: [],
  },
  deno: {
    files: ['src/deno.ts'],
    start: 'skep migrate && deno run --allow-all src/deno.ts',
    test: 'deno test --allow-all --no-check',
    dependencies: ['@libsql/client'],
    devDependencies: ['deno'],
    installScripts: ['deno'],
  },
}

const json = (value: object): string => `${JSON.stringify(value, undefined, 2)}\n`

function manifest(name: string, runtime: Runtime, source: string): object {
  // The versions that skep is tested with. Unpinned, npm on Node 20 would pick older majors.
  const tested = ownManifest().devDependencies
  const versions = (names: readonly string[]) =>
    Object.fromEntries(names.toSorted().map((one) => [one, tested[one]]))
  return {
    name,
    private: true,
    type: 'module',
    scripts: { start: runtime.start, test: runtime.test, check: 'tsc && skep check' },
    dependencies: { ...versions(['hono', ...runtime.dependencies]), skep: source },
    // `node` gives the scripts a Node that runs TypeScript, whatever the system has.
    devDependencies: versions(['@types/node', 'node', 'typescript', ...runtime.devDependencies]),
    // skep is in no registry, so npm names it by its source. Its install script builds a copy from
    // git.
    allowScripts: Object.fromEntries(
      ['node', ...runtime.installScripts, source].map((one) => [one, true]),
    ),
  }
}

function tsconfig(runtime: Runtime): object {
  const onWorkers = runtime === runtimes.workers
  const compilerOptions = {
    target: 'es2023',
    module: 'nodenext',
    lib: onWorkers ? ['es2023'] : ['es2023', 'webworker'],
    types: onWorkers ? ['@cloudflare/workers-types', 'node'] : ['node'],
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowImportingTsExtensions: true,
    erasableSyntaxOnly: true,
    verbatimModuleSyntax: true,
  }
  return { compilerOptions, include: ['src', 'test'] }
}

/** Each file's text by its path. `name` is fit for a package, a Worker and a database. */
export function appFiles(name: string, runtime: Runtime, source: string): Map<string, string> {
  const template = filesAt(join(packageRoot, 'template'))
  const others = Object.values(runtimes).flatMap((other) => (other === runtime ? [] : other.files))
  const files = new Map<string, string>()
  for (const path of template.list('.').filter((one) => !others.includes(one))) {
    const text = decodeFile(template.read(path) as Uint8Array, path).replaceAll('my-app', name)
    // On Workers the database is a binding, so the config has no URL for it.
    const dropsDatabaseSection = runtime === runtimes.workers && path.endsWith('app.conf')
    files.set(path, dropsDatabaseSection ? text.replace(/\n\[db\].*/s, '') : text)
  }
  files.set('package.json', json(manifest(name, runtime, source)))
  files.set('tsconfig.json', json(tsconfig(runtime)))
  files.set('.gitignore', 'node_modules/\n.wrangler/\n.dev.vars\n.env*\n*.db*\n')
  files.set(
    '.dev.vars',
    `# For this machine alone. Never commit or deploy it.\nAPP_RUNMODE=dev\nSESSION_SECRET=${randomBytes(32).toString('hex')}\n`,
  )
  // A link to a folder would bring that folder's own copy of Hono along.
  if (source === `file:${packageRoot}`) files.set('.npmrc', 'install-links=true\n')
  return files
}
