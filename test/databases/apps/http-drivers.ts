import { createClient } from '@libsql/client/web'
import { neon as neonClient, neonConfig } from '@neondatabase/serverless'
import { Client } from '@planetscale/database'
import { Client as ClientOfVersion1 } from 'planetscale-database-v1'
import { libsql } from 'skep/orm/libsql'
import { neon } from 'skep/orm/neon'
import { planetscale } from 'skep/orm/planetscale'

neonConfig.fetchEndpoint = (host, port) => `http://${host}:${port}/sql`

/** The drivers that need only `fetch`, each from its bridge's `databaseUrl`. */
export const httpDrivers = {
  turso: (url) => libsql(() => createClient({ url })),
  neon: (url) => neon(neonClient(url)),
  planetscale: (url) => planetscale(new Client({ url })),
  planetscale1: (url) => planetscale(new ClientOfVersion1({ url })),
  planetscaleWithoutKeys: (url) => planetscale(new Client({ url }), { foreignKeys: false }),
}
