import { join } from 'node:path'
import { createClient as createLibsql } from '@libsql/client'
import { Redis as Upstash } from '@upstash/redis'
import { Redis } from 'ioredis'
import { createPool } from 'mysql2/promise'
import pg from 'pg'
import { createClient } from 'redis'
import { libsql } from 'skep/orm/libsql'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { fileStore } from 'skep/session/file'
import { redisStore } from 'skep/session/redis'
import { sqlStore } from 'skep/session/sql'
import { upstashStore } from 'skep/session/upstash'

const ignore = () => {}
const onDriver = (driver) => (table) => sqlStore(driver, { table })
const onRedis = (client) => (prefix) => redisStore(client, { prefix })

/** Each shared store on Node, from the address of its backend. */
export const stores = {
  file: (folder) => (name) => fileStore(join(folder, name)),
  libsql: (folder) => onDriver(libsql(createLibsql({ url: `file:${folder}/sessions.db` }))),
  postgres: (url) => onDriver(postgres(new pg.Pool({ connectionString: url }).on('error', ignore))),
  mariadb: (url) => onDriver(mysql(createPool(url))),
  redis: (url) => onRedis(createClient({ url }).on('error', ignore)),
  ioredis: (url) => onRedis(new Redis(url).on('error', ignore)),
  upstash: (url) => (prefix) =>
    upstashStore(
      new Upstash({ url, token: 'bridge-token', retry: false, enableTelemetry: false }),
      { prefix },
    ),
}
