import { execFile } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { createClient } from '@libsql/client'
import { createPool } from 'mysql2/promise'
import pg from 'pg'
import { migrate, syncdb } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { findMysql, findPostgres } from '../support/servers.ts'
import { appOn, failure } from './suite/app.ts'

const folder = mkdtempSync(join(tmpdir(), 'skep-killed-'))
afterAll(() => rmSync(folder, { recursive: true }))

const family = (fields) =>
  defineSchema({
    Parent: { id: f.id(), visits: f.int(), ...fields },
    Child: {
      id: f.id(),
      parent: f.foreignKey('Parent', { reverse: 'children', onDelete: 'cascade' }),
    },
  })
const [before, after] = [
  family({ name: f.string(9) }),
  family({ title: f.string(9).nullable(), rank: f.int().default(3).index() }),
]

const databases = {
  libSQL: [() => ({ url: `file:${folder}/app.db` }), (url) => createClient({ url }), libsql],
  PostgreSQL: [findPostgres(), (url) => new pg.Pool({ connectionString: url }), postgres],
  MySQL: [findMysql(), createPool, mysql],
}

describe.each(Object.entries(databases).filter(([, [start]]) => start))(
  '%s',
  (_, [start, makeClient, makeDriver]) => {
    let server
    let client
    beforeAll(async () => {
      server = await start()
      client = makeClient(server.url)
    })
    afterAll(async () => {
      await (client.end ?? client.close).call(client)
      await server.stop?.()
    })

    const runApp = (...args) =>
      promisify(execFile)(process.execPath, [
        'test/migrate/apps/migrating.ts',
        folder,
        server.url,
        ...args,
      ])

    /** A filled database with one migration to go, which changes tables and counts a visit. */
    async function behind() {
      const app = await appOn(makeDriver(client))
      await (await app.reach(before)).batch((b) => [
        b.Parent.insert({ name: 'a', visits: 0 }),
        b.Child.insert({ parentId: 1 }),
      ])
      const { name } = await app.make(after, { renames: ['parent.name=title'] })
      app.write(
        name,
        `${app.files.texts.get(app.path(name))}UPDATE parent SET visits = visits + 1;`,
      )
      for (const [path, text] of app.files.texts) {
        mkdirSync(dirname(join(folder, path)), { recursive: true })
        writeFileSync(join(folder, path), text)
      }
      return { ...app, name }
    }

    async function expectWhole(app) {
      const db = connect(after, app.db.driver)
      expect(await db.Parent.related('children').all()).toEqual([
        { id: 1, visits: 1, title: 'a', rank: 3, children: [{ id: 1, parentId: 1 }] },
      ])
      const shape = await app.shape()
      await syncdb(db, { force: true })
      expect(shape).toEqual(await app.shape())
    }

    test('an app that is killed during a migration, again and again, opens whole', async () => {
      const app = await behind()
      const shape = await app.shape()
      for (const statement of [
        'ALTER TABLE',
        app.dialect === 'sqlite' ? 'DROP TABLE' : 'CREATE INDEX',
        'UPDATE parent',
      ]) {
        expect((await failure(runApp(statement))).signal).toBe('SIGKILL')
        if (app.dialect !== 'mysql') expect(await app.shape()).toEqual(shape)
      }
      expect((await app.migrate()).names).toEqual([app.name])
      await expectWhole(app)
    })

    test('apps that start together apply it once', async () => {
      const app = await behind()
      const outputs = await Promise.all([runApp(), runApp(), runApp()])
      expect(outputs.flatMap(({ stdout }) => JSON.parse(stdout))).toEqual([app.name])
      await expectWhole(app)
    })

    test.runIf(makeDriver === libsql)(
      'a file that another process holds is waited for',
      async () => {
        const app = await behind()
        const other = makeClient(server.url)
        const holding = await other.transaction('write')
        // The two wait side by side, since each first sits out the driver's own wait.
        const third = makeClient(server.url)
        const hasty = failure(migrate(connect(after, makeDriver(third)), app.files, { wait: 0.1 }))
        await app.migrate({
          onProgress: (message) =>
            message.startsWith('Waiting') && hasty.then(() => holding.rollback()),
        })
        expect((await hasty).code).toBe('MIGRATION_BUSY')
        for (const one of [other, third]) one.close()
        await expectWhole(app)
      },
    )
  },
)
