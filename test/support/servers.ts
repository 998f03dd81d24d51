// Throwaway database servers on loopback, from the programs on this machine.
// Each `find…` gives a function that starts one, or undefined if the program is missing.
import { execFile, execFileSync, spawn } from 'node:child_process'
import { generateKeyPairSync, randomUUID, sign } from 'node:crypto'
import { once } from 'node:events'
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir, userInfo } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { createConnection, createPool } from 'mysql2/promise'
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
    const port = await freePort()
    const home = homeFor('postgres')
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

/** PgBouncer in transaction mode, in front of the PostgreSQL server at a URL. */
export function findPgbouncer() {
  const program = findBinary(['pgbouncer'], {
    skips: 'the PgBouncer tests',
    install: 'apt-get install pgbouncer',
  })
  if (!program) return undefined
  return async (postgresUrl) => {
    const port = await freePort()
    const home = homeFor('pgbouncer')
    const settings = [
      '[databases]',
      `postgres = host=127.0.0.1 port=${new URL(postgresUrl).port} user=postgres`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = any',
      'pool_mode = transaction',
      // Fewer than a client pool has, and taken in turn, so that a client rarely keeps its session.
      'default_pool_size = 5',
      'server_round_robin = 1',
    ]
    writeFileSync(join(home.cwd, 'pgbouncer.ini'), settings.join('\n'))
    const url = `postgres://postgres@127.0.0.1:${port}/postgres`
    return supervise(program, ['pgbouncer.ini'], home, /process up/, url)
  }
}

/** A token that sqld accepts, and the public key that it checks the token with. */
function sqldCredentials() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519')
  const claims = [{ alg: 'EdDSA', typ: 'JWT' }, { a: 'rw' }]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.')
  const signature = sign(null, Buffer.from(claims), privateKey).toString('base64url')
  return { token: `${claims}.${signature}`, key: publicKey.export({ type: 'spki', format: 'pem' }) }
}

/** Turso's server, which speaks libSQL over HTTP. Its `url` holds the token. */
export function findSqld() {
  const program = findBinary(['sqld'], {
    skips: 'the tests of libSQL over HTTP',
    install: 'npm install on Linux x64, or put sqld on the PATH',
  })
  if (!program) return undefined
  return async () => {
    const port = await freePort()
    // It runs as the current user, who can read node_modules.
    const home = { cwd: mkdtempSync(join(tmpdir(), 'skep-sqld-')) }
    const { token, key } = sqldCredentials()
    writeFileSync(join(home.cwd, 'key.pem'), key)
    const args = [`--http-listen-addr=127.0.0.1:${port}`, '--auth-jwt-key-file=key.pem']
    const url = `http://127.0.0.1:${port}?authToken=${token}`
    const server = await supervise(program, args, home, /listening for incoming user HTTP/, url)
    return { ...server, stop: () => server.kill().then(server.stop) }
  }
}

async function runOnMysql(url, statement) {
  const connection = await createConnection(url)
  await connection.query(statement).finally(() => connection.end())
}

/**
 * A new database on a server that others may use too, so the server's own settings are left alone.
 */
async function scratchDatabase(serverUrl, { charset }) {
  const name = `skep_test_${randomUUID().slice(0, 8)}`
  await runOnMysql(serverUrl, `CREATE DATABASE ${name} ${charset}`)
  const url = new URL(serverUrl)
  url.pathname = name
  return { url: url.href, stop: () => runOnMysql(serverUrl, `DROP DATABASE ${name}`) }
}

/**
 * An empty MySQL database: on the server that MYSQL_URL names, or else on a throwaway MariaDB.
 * `charset` is a clause of CREATE DATABASE.
 */
export function findMysql() {
  const named = process.env.MYSQL_URL
  if (!named) return findMariadb()
  return ({ charset = '' } = {}) => scratchDatabase(named, { charset })
}

/** Always a throwaway server, for tests that kill it or add users to it. */
export function findMariadb() {
  const need = { skips: 'the MySQL tests', install: 'apt-get install mariadb-server' }
  const program = findBinary(['mariadbd'], need)
  const install = program && findBinary(['mariadb-install-db'], need)
  if (!install) return undefined
  return async ({ charset } = {}) => {
    const port = await freePort()
    const home = homeFor('mariadb')
    const data = [
      '--no-defaults',
      `--datadir=${home.cwd}/data`,
      // A server that starts deletes the temporary tables that it finds, those of other servers
      // too.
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
    ]
    const url = `mysql://root@127.0.0.1:${port}/test`
    const server = await supervise(program, args, home, /ready for connections/, url)
    if (charset) await runOnMysql(url, `ALTER DATABASE test ${charset}`)
    // MariaDB takes SIGQUIT as a wish for a slow, clean shutdown.
    return { ...server, stop: () => server.kill().then(server.stop) }
  }
}

/**
 * A throwaway server of Oracle's MySQL, from the program that ORACLE_MYSQLD names. Debian has no
 * build of it, so its tests are optional even under CI=true.
 */
export function findOracleMysql() {
  const program = process.env.ORACLE_MYSQLD
  if (!program) {
    process.stderr.write(
      "SKIPPED: ORACLE_MYSQLD is not set, so the tests on Oracle's MySQL cannot run.\n",
    )
    return undefined
  }
  return async ({ charset = '' } = {}) => {
    const port = await freePort()
    // It runs as the current user, who can read the folder that it was installed in.
    const home = { cwd: mkdtempSync(join(tmpdir(), 'skep-mysql-')) }
    const data = [
      '--no-defaults',
      `--user=${userInfo().username}`,
      `--datadir=${home.cwd}/data`,
      `--tmpdir=${home.cwd}`,
      '--innodb-flush-log-at-trx-commit=2',
      '--skip-log-bin',
    ]
    await run(program, [...data, '--initialize-insecure'], home)
    const address = [`--port=${port}`, '--bind-address=127.0.0.1', `--socket=${home.cwd}/socket`]
    const url = `mysql://root@127.0.0.1:${port}/`
    const args = [...data, ...address, '--mysqlx=OFF']
    const server = await supervise(program, args, home, /ready for connections/, `${url}test`)
    await runOnMysql(url, `CREATE DATABASE test ${charset}`)
    return { ...server, stop: () => server.kill().then(server.stop) }
  }
}

/**
 * A pool whose connections each start with `SET settings`, as if the server were set up that way.
 */
export function mysqlPoolWith(url, settings) {
  const pool = createPool(url)
  pool.pool.on('connection', (connection) => connection.query(`SET ${settings}`))
  return pool
}
