import { migrate, migrationStatus, rollback } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn, failure } from './app.ts'

const schema = defineSchema({ Log: { id: f.id(), n: f.int().unique() } })
const insert = (n) => `INSERT INTO log (n) VALUES (${n});\n`
const remove = (n) => `DELETE FROM log WHERE n = ${n};\n`

export function running(open) {
  async function start() {
    const app = await appOn(await open())
    await app.make(schema)
    const states = async () => (await migrationStatus(app.db, app.files)).map(({ state }) => state)
    return {
      ...app,
      states,
      logged: () => connect(schema, app.db.driver).Log.orderBy('id').valuesFlat('n'),
    }
  }

  test('hand-written migrations take their place in the order, up and down', async () => {
    const app = await start()
    for (const n of [10, 2, 9]) app.write(`${n}_data`, insert(n), remove(n))
    expect((await app.migrate({ to: '9' })).names).toEqual(['0001_initial', '2_data', '9_data'])
    expect(await app.states()).toEqual(['applied', 'applied', 'applied', 'pending'])
    expect([(await app.migrate()).names, (await app.migrate()).names, await app.logged()]).toEqual([
      ['10_data'],
      [],
      [2, 9, 10],
    ])
    expect((await app.rollback({ to: '2_data' })).names).toEqual(['10_data', '9_data'])
    expect((await failure(rollback(app.db, app.files, { to: '0' }))).message).toContain(
      'destroys the table log',
    )
    expect(await app.logged()).toEqual([2])
    app.write('11_final', insert(11))
    await app.migrate()
    expect((await failure(app.rollback())).code).toBe('MIGRATION_IRREVERSIBLE')
  })

  test('status and a dry run change nothing, and the printed SQL can be applied and recorded by hand', async () => {
    const app = await start()
    const { sql } = await app.migrate({ dryRun: true })
    expect([await app.states(), await app.shape()]).toEqual([['pending'], {}])
    await expect(app.rows('SELECT 1 FROM skep_migrations')).rejects.toThrow()
    await app.run(...sql.split(';\n').filter((text) => text.trim()))
    expect((await failure(app.migrate())).message).toMatch(/already exists.*--fake/)
    await app.migrate({ fake: true })
    expect([await app.states(), await app.logged()]).toEqual([['applied'], []])
  })

  test('a late migration is loud, and runs when that is allowed', async () => {
    const app = await start()
    app.write('0003_c', insert(3))
    await app.migrate()
    app.write('0002_b', insert(2))
    expect(await failure(app.migrate())).toMatchObject({
      code: 'MIGRATION_OUT_OF_ORDER',
      message: expect.stringContaining('0002_b'),
    })
    expect(await app.states()).toEqual(['applied', 'late', 'applied'])
    await app.migrate({ outOfOrder: true })
    expect(await app.logged()).toEqual([3, 2])
  })

  test('an edited or missing file is refused, and one that was only saved again is not', async () => {
    const app = await start()
    await app.migrate()
    const path = app.path('0001_initial')
    const text = app.files.texts.get(path)
    const utf16 = new Uint8Array(
      Uint16Array.from(`\ufeff${text}`, (letter) => letter.charCodeAt(0)).buffer,
    )
    for (const saved of [
      `\ufeff${text.replaceAll('\n', '\r\n')}`,
      text.trimEnd(),
      `${text}\n\n`,
      text.replaceAll('\n', ' \n'),
      utf16,
    ]) {
      app.files.texts.set(path, saved)
      expect(await app.states()).toEqual(['applied'])
    }
    app.write('0002_b', insert(2))
    app.files.texts.set(path, text + insert(1))
    expect((await failure(app.migrate())).code).toBe('MIGRATION_CHANGED')
    app.files.texts.delete(path)
    expect((await failure(app.migrate())).code).toBe('MIGRATION_MISSING')
    expect(await app.logged()).toEqual([])
  })

  test('runners at once apply each migration once, and undo it once', async () => {
    const app = await start()
    const numbers = [2, 3, 4, 5]
    for (const n of numbers) {
      app.write(
        `000${n}_data`,
        insert(`${n} + 10 * (SELECT count(*) FROM (SELECT n FROM log) l)`),
        'DELETE FROM log',
      )
    }
    const others = await Promise.all(numbers.map(async () => connect(schema, await open())))
    const reports = await Promise.all(others.map((db) => migrate(db, app.files)))
    expect(reports.flatMap(({ names }) => names).sort()).toEqual([
      '0001_initial',
      ...numbers.map((n) => `000${n}_data`),
    ])
    expect(await app.logged()).toEqual([2, 13, 24, 35])
    const undone = await Promise.all(others.map((db) => rollback(db, app.files, { to: '3' })))
    expect(undone.flatMap(({ names }) => names).sort()).toEqual(['0004_data', '0005_data'])
  })

  test('a data migration that fails leaves nothing', async () => {
    const app = await start()
    app.write('0002_data', insert(1) + insert(2) + insert(1))
    expect(await failure(app.migrate())).toMatchObject({
      code: 'MIGRATION_FAILED',
      message: expect.stringContaining('0002_data.sql'),
    })
    expect([await app.states(), await app.logged()]).toEqual([['applied', 'pending'], []])
  })

  test('a failure after DDL is undone, or on MySQL says what is applied and goes on from there', async () => {
    const app = await start()
    const head = `${insert(1)}ALTER TABLE log ADD COLUMN m integer;\n`
    app.write('0002_mixed', head + insert(2) + insert(1), 'SELECT 1')
    const { message } = await failure(app.migrate())
    if (app.dialect === 'mysql') {
      expect(message).toMatch(
        /0002_mixed\.sql:4 failed: .*Duplicate.* 2 of its 4 statements stay applied: all before line 3\..*skep migrate again/,
      )
      expect([await app.states(), await app.logged()]).toEqual([['applied', 'partial'], [1]])
      expect((await failure(app.rollback())).code).toBe('MIGRATION_PARTIAL')
      app.write('0002_mixed', insert(5) + head)
      expect((await failure(app.migrate())).code).toBe('MIGRATION_CHANGED')
    } else {
      expect([await app.states(), await app.logged()]).toEqual([['applied', 'pending'], []])
    }
    app.write('0002_mixed', head + insert(2) + insert(3))
    await app.migrate()
    expect([await app.states(), await app.logged()]).toEqual([
      ['applied', 'applied'],
      [1, 2, 3],
    ])
  })

  test('a history row from a later release is refused', async () => {
    const app = await start()
    await app.migrate()
    await app.run('UPDATE skep_migrations SET format = 2')
    expect((await failure(app.migrate())).code).toBe('MIGRATION_FORMAT')
  })
}
