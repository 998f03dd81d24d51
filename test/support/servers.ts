// Throwaway database servers on loopback, from the programs on this machine.
// Each `find…` gives a function that starts one, or undefined if the program is missing.
import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { findBinary } from './binaries.ts'
import { freePort } from './ports.ts'

const run = promisify(execFile)

/** A folder for a server, and who runs it: neither database will run as root. */
function homeFor(name) {
  const cwd = mkdtempSync(join(tmpdir(), `skep-${name}-`))
  if (process.getuid?.() !== 0) return { cwd }
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])))
  chownSync(cwd, uid, gid)
  return { cwd, uid, gid }
}

/** A server that can be killed and started again on the same port and data. */
async function supervise(program, args, home, ready, url) {
  let child
  async function start() {
    // In a process group of its own, so that killing it takes its workers too.
    child = spawn(program, args, { ...home, detached: true })
    let output = ''
    await new Promise((resolve, reject) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (text) => {
          output = (output + text).slice(-4000)
          if (ready.test(output)) resolve()
        })
      }
      child.once('close', () => reject(new Error(`${program} stopped:\n${output}`)))
    })
  }
  const isRunning = () => child.exitCode === null && child.signalCode === null
  async function kill(signal = 'SIGKILL') {
    if (!isRunning()) return
    process.kill(-child.pid, signal)
    await once(child, 'close')
  }
  await start()
  process.once('exit', () => isRunning() && process.kill(-child.pid, 'SIGKILL'))
  const stop = () => kill('SIGQUIT').then(() => rmSync(home.cwd, { recursive: true, force: true }))
  return { url, start, kill, stop }
}

export function findRedis() {
  const program = findBinary(['redis-server'], {
    skips: 'the Redis tests',
    install: 'apt-get install redis-server',
  })
  if (!program) return undefined
  return async ({ durable = false } = {}) => {
    const port = await freePort()
    const persistence = durable ? ['--appendonly', 'yes', '--appendfsync', 'always'] : []
    const args = ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '', ...persistence]
    return supervise(
      program,
      args,
      homeFor('redis'),
      /Ready to accept/,
      `redis://127.0.0.1:${port}`,
    )
  }
}

export function findPostgres() {
  const initdb = findBinary(['initdb'], {
    skips: 'the PostgreSQL tests',
    install: 'apt-get install postgresql',
  })
  if (!initdb) return undefined
  return async ({ init = ['--locale=C'], settings = [] } = {}) => {
    const [port, home] = [await freePort(), homeFor('postgres')]
    await run(
      initdb,
      ['-D', 'data', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync', ...init],
      home,
    )
    const all = [
      'listen_addresses=127.0.0.1',
      'unix_socket_directories=',
      'fsync=off',
      'lc_messages=C',
      ...settings,
    ]
    const args = ['-D', 'data', '-p', `${port}`, ...all.flatMap((setting) => ['-c', setting])]
    const url = `postgres://postgres@127.0.0.1:${port}/postgres`
    return supervise(
      join(dirname(initdb), 'postgres'),
      args,
      home,
      /ready to accept connections/,
      url,
    )
  }
}

export function findMariadb() {
  const need = { skips: 'the MariaDB tests', install: 'apt-get install mariadb-server' }
  const program = findBinary(['mariadbd'], need)
  const install = program && findBinary(['mariadb-install-db'], need)
  if (!install) return undefined
  return async ({ settings = [] } = {}) => {
    const [port, home] = [await freePort(), homeFor('mariadb')]
    const data = [
      '--no-defaults',
      `--datadir=${home.cwd}/data`,
      // A server that starts deletes the temporary tables that it finds, those of other servers too.
      `--tmpdir=${home.cwd}`,
      '--innodb-log-file-size=16M',
      '--innodb-flush-log-at-trx-commit=2',
    ]
    await run(install, [...data, '--auth-root-authentication-method=normal'], home)
    const args = [
      ...data,
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      `--socket=${home.cwd}/socket`,
      ...settings,
    ]
    const server = await supervise(
      program,
      args,
      home,
      /ready for connections/,
      `mysql://root@127.0.0.1:${port}/test`,
    )
    // MariaDB takes SIGQUIT as a wish for a slow, clean shutdown.
    return { ...server, stop: () => server.kill().then(server.stop) }
  }
}
