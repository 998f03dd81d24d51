import type { Dialect } from '../../src/orm/internal.ts'

/** What the SQL store says differently to each database. `?` stands for a value. */
export interface SessionSql {
  create: string[]
  /** The `data` column as text. */
  data: string
  /** `data` with a JSON merge patch applied, which is what makes a save atomic. */
  merged: string
}

const sharedColumns =
  'format smallint NOT NULL, revision bigint NOT NULL, created_at bigint NOT NULL, expires_at bigint NOT NULL'

/** `table` is a checked name of letters, digits and underscores. */
export function sessionSql(dialect: Dialect, table: string): SessionSql {
  const quoted = dialect.quote(table)
  const createWith = (columns: string): string[] => [
    `CREATE TABLE IF NOT EXISTS ${quoted} (${columns}, ${sharedColumns})`,
    `CREATE INDEX IF NOT EXISTS ${table}_user ON ${quoted} (user_id, handle)`,
    `CREATE INDEX IF NOT EXISTS ${table}_expiry ON ${quoted} (expires_at)`,
  ]
  const byDialect: Record<Dialect['name'], SessionSql> = {
    sqlite: {
      create: createWith('handle text PRIMARY KEY, user_id text, data text NOT NULL'),
      data: 'data',
      merged: 'json_patch(data, ?)',
    },
    postgres: {
      create: createWith(
        'handle text COLLATE "C" PRIMARY KEY, user_id text COLLATE "C", data jsonb NOT NULL',
      ),
      data: 'CAST(data AS text)',
      merged: 'jsonb_strip_nulls(data || CAST(? AS jsonb))',
    },
    mysql: {
      create: [
        `CREATE TABLE IF NOT EXISTS ${quoted} (handle char(64) PRIMARY KEY, user_id varbinary(512), data longtext NOT NULL, ${sharedColumns}, \
INDEX ${table}_user (user_id, handle), INDEX ${table}_expiry (expires_at)) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin`,
      ],
      data: 'data',
      merged: 'JSON_MERGE_PATCH(data, ?)',
    },
  }
  return byDialect[dialect.name]
}
