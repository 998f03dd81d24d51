// A driver for a database URL, on the client that the app has installed.
import { existsSync, mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { type LibsqlClient, libsql } from '../../adapters/database/libsql.ts'
import { type MysqlClient, mysql } from '../../adapters/database/mysql.ts'
import { type NeonClient, neon } from '../../adapters/database/neon.ts'
import { type PlanetscaleClient, planetscale } from '../../adapters/database/planetscale.ts'
import { type PostgresClient, postgres } from '../../adapters/database/postgres.ts'
import { messageOf, SkepError } from '../../src/base/errors.ts'
import { didYouMean } from '../../src/base/suggest.ts'
import type { DialectName } from '../../src/migrate/files/layout.ts'
import { misuse } from '../base/command.ts'
import { loadPeer } from '../project/modules.ts'
import type { Project } from '../project/project.ts'
import type { IfMissing, Target } from './target.ts'

type Opener = (project: Project, url: string) => Promise<Omit<Target, 'label'>>

const connectTimeoutMs = 15_000

const openers: Record<string, Opener> = {
  async libsql(project, url) {
    const { createClient } = await loadPeer<{ createClient(config: object): LibsqlClient }>(
      project,
      '@libsql/client',
    )
    const client = createClient({
      url,
      authToken: project.setting('db::authtoken'),
      intMode: 'bigint',
    })
    return { driver: libsql(client), close: () => client.close() }
  },
  async postgres(project, url) {
    const { Client } = await loadPeer<{ Client: new (config: object) => PostgresClient }>(
      project,
      'pg',
    )
    const client = new Client({ connectionString: url, connectionTimeoutMillis: connectTimeoutMs })
    await client.connect()
    return { driver: postgres(client), close: () => client.end() }
  },
  async mysql(project, url) {
    const { createConnection } = await loadPeer<{
      createConnection(config: object): Promise<MysqlClient>
    }>(project, 'mysql2/promise')
    const client = await createConnection({
      uri: url.replace(/^mariadb:/i, 'mysql:'),
      connectTimeout: connectTimeoutMs,
    })
    return { driver: mysql(client), close: () => client.end() }
  },
  async neon(project, url) {
    const serverless = await loadPeer<{ neon(url: string): NeonClient }>(
      project,
      '@neondatabase/serverless',
    )
    return { driver: neon(serverless.neon(url)) }
  },
  async planetscale(project, url) {
    const { Client } = await loadPeer<{ Client: new (config: object) => PlanetscaleClient }>(
      project,
      '@planetscale/database',
    )
    return { driver: planetscale(new Client({ url })) }
  },
}

const schemes: Record<string, DialectName> = {
  file: 'sqlite',
  libsql: 'sqlite',
  http: 'sqlite',
  https: 'sqlite',
  ws: 'sqlite',
  wss: 'sqlite',
  postgres: 'postgres',
  postgresql: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
}

export function dialectOfUrl(url: string): DialectName | undefined {
  const scheme = /^([a-z]+):/i.exec(url)?.[1]?.toLowerCase()
  return scheme && Object.hasOwn(schemes, scheme) ? schemes[scheme] : undefined
}

function driverFor({ hostname }: URL, dialect: DialectName): string {
  if (dialect === 'postgres') return hostname.endsWith('.neon.tech') ? 'neon' : dialect
  if (hostname.endsWith('.psdb.cloud')) return 'planetscale'
  return dialect === 'sqlite' ? 'libsql' : dialect
}

/**
 * The URL to open for an SQLite file. Opening creates a missing file, which a command that only
 * reads must not do.
 */
function fileUrl(url: string, ifMissing: IfMissing): string {
  const path = decodeURIComponent(url.replace(/^file:(\/\/(localhost)?)?|\?.*/gi, ''))
  if (path === ':memory:' || existsSync(path)) return url
  if (ifMissing === 'refuse') {
    throw new SkepError('FILE_NOT_FOUND', `There is no database at ${path}. Check the URL.`)
  }
  if (ifMissing === 'empty') return ':memory:'
  mkdirSync(dirname(path), { recursive: true })
  return url
}

export async function openUrl(
  project: Project,
  url: string,
  named: string | undefined,
  ifMissing: IfMissing,
): Promise<Target> {
  const dialect = dialectOfUrl(url)
  if (!dialect || !URL.canParse(url)) {
    throw misuse(
      'The database URL cannot be read. Start it with file:, libsql:, https:, postgres: or mysql:, and percent-encode its password.',
    )
  }
  const parsed = new URL(url)
  const name = named ?? driverFor(parsed, dialect)
  const opener = Object.hasOwn(openers, name) ? openers[name] : undefined
  if (!opener) {
    throw misuse(`There is no driver "${name}".${didYouMean(name, Object.keys(openers))}`)
  }
  const isFile = parsed.protocol === 'file:'
  const label = isFile
    ? url.replace(/\?.*/, '')
    : `${parsed.protocol}//${parsed.host}${parsed.pathname}`
  try {
    return { label, ...(await opener(project, isFile ? fileUrl(url, ifMissing) : url)) }
  } catch (cause) {
    if (cause instanceof SkepError) throw cause
    const reason = messageOf(cause) || Object(cause).code
    throw new SkepError(
      'DATABASE_ERROR',
      `Cannot open ${label}: ${reason}. Check the URL, and that the server is running.`,
      { cause },
    )
  }
}
