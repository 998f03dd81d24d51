import { connect, defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn, failure } from './app.ts'

/** For SQLite alone. `open` gives a database in which no table has had a counter, where that can be. */
export function adopting(open) {
  test('an SQLite table that was made by hand is rebuilt, once the loss of its CHECK is accepted', async () => {
    const app = await appOn(await open())
    await app.run(
      'CREATE TABLE item (id integer primary key, a int not null check (a > 0))',
      'CREATE TABLE part (id integer primary key, item_id integer not null references item on delete restrict)',
      'INSERT INTO item VALUES (4, 1)',
      'INSERT INTO part VALUES (5, 4)',
    )
    const Part = { id: f.id(), item: f.foreignKey('Item', { reverse: 'parts' }) }
    const [before, after] = [f.int(), f.int().nullable()].map((a) =>
      defineSchema({ Item: { id: f.id(), a }, Part }),
    )
    await app.make(before)
    await app.migrate({ fake: true })
    const { name } = await app.make(after)
    expect((await failure(app.migrate())).message).toContain(
      'Rebuilding item would lose a CHECK or COLLATE clause',
    )
    app.write(name, app.files.texts.get(app.path(name)).replace(/.*CHECK or COLLATE.*/, ''))
    await app.migrate()
    expect(await connect(after, app.db.driver).Item.related('parts').all()).toEqual([
      { id: 4, a: 1, parts: [{ id: 5, itemId: 4 }] },
    ])
  })
}
