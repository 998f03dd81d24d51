// Builds a checkout, which is how an install from a git URL gets its JavaScript. A packed copy is
// built already.
import { execSync } from 'node:child_process'
import { chmodSync, existsSync, rmSync } from 'node:fs'

if (existsSync('tsconfig.build.json') && process.env.npm_config_ignore_scripts !== 'true') {
  // What an earlier build left of removed files must not be packed.
  rmSync('dist', { recursive: true, force: true })
  execSync('npm run --silent build', { stdio: ['ignore', 2, 2] })
  // npx makes this file executable only when it first links a checkout, and a new build replaces
  // the file.
  chmodSync('dist/cli/skep.js', 0o755)
}
