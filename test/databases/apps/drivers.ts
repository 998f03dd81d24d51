import { createClient } from '@libsql/client'
import { createPool } from 'mysql2/promise'
import pg from 'pg'
import { libsql } from 'skep/orm/libsql'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { httpDrivers } from './http-drivers.ts'

/** Each driver on Node, from a URL, with its client as it comes. */
export const drivers = {
  ...httpDrivers,
  libsql: (url) => libsql(createClient({ url })),
  postgres: (url) => postgres(new pg.Pool({ connectionString: url })),
  mysql: (url) => mysql(createPool(url)),
}
