// Follows docs/existing-databases.md with the real command, on databases that other tools made.
//
// An origin's `create` makes and fills a database, and gives:
// - `read`, which reads all its rows as the original tool does;
// - `child` and `parent`, two models between which a relation is then added;
// - `edit`, which changes a field of the schema, so that SQLite has to rebuild a table;
// - `check`, for what is particular to that database.
import { connect } from 'skep/orm'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { load } from '../migrate/suite/load.ts'
import { dialects } from './databases.ts'
import { exercise, readAll } from './exercise.ts'
import { django } from './origins/django.ts'
import { drizzle } from './origins/drizzle.ts'
import { handmade } from './origins/handmade.ts'
import { prisma } from './origins/prisma.ts'
import { newProject } from './project.ts'

/** Adds a column with an index to every model of a table, and two relations to one. */
function withNewFields(source, models, { child, parent, edit, views = [] }) {
  const stars = 'stars: f.int().default(3).index(),'
  const relations = `
    sponsor: f.foreignKey('${parent}', { reverse: 'sponsored' }).nullable(),
    fans: f.manyToMany('${parent}', { reverse: 'favourites' }),`
  let changed = edit(source)
  expect(changed).not.toBe(source)
  for (const name of models.filter((model) => !views.includes(model))) {
    const opening = ` ${name}: {\n`
    expect(changed).toContain(opening)
    changed = changed.replace(opening, opening + stars + (name === child ? relations : ''))
  }
  return changed
}

for (const { dialect, start, open } of dialects) {
  describe.runIf(start)(dialect, () => {
    let server
    beforeAll(async () => {
      server = await start()
    })
    afterAll(() => server?.stop())

    for (const { name, create } of [drizzle, django, prisma, handmade]) {
      test.runIf(create)(`a database ${name} is adopted`, async () => {
        const project = newProject()
        const database = { dialect, ...(await open(server, project.root)) }
        const origin = await create(database, project)
        const original = await origin.read()
        const url = ['--url', database.url]

        await project.skep('inspectdb', ...url, '--out', 'schema.ts')
        const source = project.read('schema.ts')
        await project.typeCheck('schema.ts')
        await project.skep('makemigrations', '--dialect', dialect)
        await project.skep('migrate', ...url, '--fake')
        expect(await project.skep('makemigrations')).toContain('No changes')

        const db = connect(await load(source), database.driver)
        await exercise(db, origin)
        await origin.check(db, source)
        expect(await origin.read()).toEqual(original)

        const before = await readAll(db)
        const changed = withNewFields(source, Object.keys(before), origin)
        project.write('schema.ts', changed)
        await project.skep('makemigrations')
        await project.skep('migrate', ...url)
        const migrated = connect(await load(changed), database.driver)
        expect(await readAll(migrated)).toMatchObject(before)

        const children = migrated[origin.child]
        const childKey = before[origin.child][0][db.schema.models[origin.child].key]
        const [parent] = before[origin.parent]
        const parentKey = parent[db.schema.models[origin.parent].key]
        await children.updateOne(childKey, { sponsorId: parentKey })
        await children.m2m(childKey, 'fans').add([parentKey])
        expect(await children.related('sponsor', 'fans').get(childKey)).toMatchObject({
          stars: 3,
          sponsor: parent,
          fans: [parent],
        })
        expect(await origin.read()).toMatchObject(original)
      })
    }
  })
}
