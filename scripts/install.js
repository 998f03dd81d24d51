// Installs what the lock file has and node_modules lacks. It is plain JavaScript, because it runs
// on the system's Node.
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'

const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined)

const { packages } = readJson('package-lock.json')
const { dependencies, devDependencies } = packages['']

function isMissing(name) {
  const installed = readJson(`node_modules/${name}/package.json`)
  return !installed || installed.version !== packages[`node_modules/${name}`].version
}

if (Object.keys({ ...dependencies, ...devDependencies }).some(isMissing)) {
  console.log('Installing dependencies…')
  // The tools ask for a newer Node than the system may have, and get the one that is installed with
  // them.
  const args = [
    process.env.npm_execpath,
    'install',
    '--include=dev',
    '--no-save',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ]
  process.exit(spawnSync(process.env.npm_node_execpath, args, { stdio: 'inherit' }).status ?? 1)
}
