import { migrate, rollback } from 'skep/migrate'
import { connect, defineSchema } from 'skep/orm'
import { expect } from 'vitest'
import { childrenFirst, dropInOrder } from '../../../src/migrate/ddl/drop-order.ts'
import { send } from '../../../src/migrate/ddl/send.ts'
import { introspect } from '../../../src/migrate/inspect/introspect.ts'
import { MigrationFolder } from '../../../src/migrate/make.ts'

export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  )

/** The host's files, held in a map. */
export function filesOf(texts = new Map()) {
  const encode = (text) => (typeof text === 'string' ? new TextEncoder().encode(text) : text)
  return {
    texts,
    read: (path) => encode(texts.get(path)),
    list: (folder) =>
      [...texts.keys()].flatMap((path) =>
        path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : [],
      ),
  }
}

/** An app with no migrations yet, on a database that is emptied for it. */
export async function appOn(driver, settings = {}) {
  const dialect = driver.dialect.name
  const files = filesOf()
  const db = connect(defineSchema({}), driver)
  const run = (...texts) => send(db['~session'], texts)
  const folder = () =>
    new MigrationFolder(files, 'migrations', { dialects: [dialect], ...settings })
  const path = (name, down = false) => `migrations/${dialect}/${down ? 'down/' : ''}${name}.sql`
  const app = {
    db,
    dialect,
    files,
    path,
    run,
    rows: async (text) => (await run(text))[0].rows.map((row) => Array.from(row)),
    async make(schema, options = {}) {
      const draft = await folder().draft(schema, {
        allowDataLoss: true,
        askRename: () => undefined,
        ...options,
      })
      for (const [file, text] of draft?.files ?? []) files.texts.set(file, text)
      return draft
    },
    /** Adds a migration by hand. */
    write(name, up, down?) {
      files.texts.set(path(name), up)
      if (down) files.texts.set(path(name, true), down)
    },
    migrate: (options?) => migrate(db, files, options),
    rollback: (options?) => rollback(db, files, { allowDataLoss: true, ...options }),
    /** Makes and applies a migration, and gives a db for the new schema. */
    async reach(schema, options?) {
      await app.make(schema, options)
      await app.migrate()
      return connect(schema, driver)
    },
    /** Runs SQL by hand, and records a migration to the schema as applied. */
    async adopt(statements, schema) {
      await run(...statements)
      await app.make(schema)
      await app.migrate({ fake: true })
    },
    /** Expects a migration to be refused over something, and takes its files back. */
    async refuses(schema, words, options?) {
      const [shape, texts] = [await app.shape(), new Map(files.texts)]
      expect(await failure(app.reach(schema, options))).toMatchObject({
        code: 'MIGRATION_REFUSED',
        message: expect.stringContaining(words),
      })
      expect(await app.shape()).toEqual(shape)
      for (const path of files.texts.keys()) if (!texts.has(path)) files.texts.delete(path)
    },
    /** The tables as the database describes them. The order of columns is no part of a schema. */
    async shape() {
      const sorted = (items) => items.map((item) => JSON.stringify(item)).sort()
      // What values show, and the name of a counter's sequence, are no part of one either.
      const declared = ({ traits: _, ...column }) =>
        column.role ? { ...column, default: undefined } : column
      const { tables } = await introspect(db)
      const own = tables.filter(({ name }) => !/_migrations$/.test(name))
      return Object.fromEntries(
        own.map(({ name, columns, primaryKey, indexes, keys }) => {
          const named = keys.map((key) => (dialect === 'sqlite' ? { ...key, name: '' } : key))
          return [
            name,
            {
              columns: sorted(columns.map(declared)),
              primaryKey,
              indexes: sorted(indexes),
              keys: sorted(named),
            },
          ]
        }),
      )
    },
    async wipe() {
      const { quote } = driver.dialect
      const { others } = await introspect(db)
      await run(
        ...others.flatMap((other) => {
          const [, kind, name] = /^(view|virtual table|trigger) (.*)/.exec(other) ?? []
          if (!kind || (kind === 'trigger' && dialect !== 'sqlite')) return []
          return `DROP ${kind.replace('virtual ', '')} IF EXISTS ${quote(name)}`
        }),
      )
      const { tables } = await introspect(db)
      const names = tables.map(({ name }) => quote(name))
      if (!names.length) return
      const unhook = tables.flatMap(({ name, keys }) =>
        keys.map((key) => `ALTER TABLE ${quote(name)} DROP FOREIGN KEY ${quote(key.name)}`),
      )
      if (dialect !== 'sqlite') {
        return void (await run(
          ...(dialect === 'mysql' ? unhook : []),
          `DROP TABLE ${names.join(', ')} CASCADE`,
        ))
      }
      const unlink = tables.flatMap(({ name, keys, columns }) =>
        columns
          .filter((column) => column.nullable && keys.some((key) => key.columns[0] === column.name))
          .map((column) => `UPDATE OR IGNORE ${quote(name)} SET ${quote(column.name)} = NULL`),
      )
      const described = tables.map((table) => ({
        ...table,
        foreignKeys: table.keys,
        otherKeys: table.indexes
          .filter(({ kind }) => kind === 'unique')
          .map(({ columns }) => columns),
      }))
      await run(
        'PRAGMA defer_foreign_keys = on',
        ...unlink,
        ...dropInOrder(childrenFirst(described)),
      )
    },
  }
  await app.wipe()
  return app
}
