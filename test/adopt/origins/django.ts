// Django's own migrations for its users and groups, and two models made by its schema editor.
import { resolve } from 'node:path'
import { expect } from 'vitest'
import { findPython } from '../../support/binaries.ts'

const python = findPython(['django', 'psycopg2', 'MySQLdb'], {
  skips: "the tests on Django's databases",
  install: 'apt-get install python3-django python3-psycopg2 python3-mysqldb',
})

async function create({ url }, project) {
  const script = resolve('test/adopt/origins/django-store.py')
  await project.run(python, script, 'create', url)
  return {
    read: async () => JSON.parse(await project.run(python, script, 'read', url)),
    child: 'StoreProduct',
    parent: 'StoreShop',
    pointedAt: ['DjangoContentType'],
    // Its times have microseconds, which a Date would drop.
    unwritable: ['DjangoMigrations'],
    edit: (source) => source.replace(/('StoreShop', \{ reverse: '\w+')/, "$1, onDelete: 'cascade'"),
    async check(db) {
      expect(await db.StoreProduct.related('shop').filter({ name: 'Honey' }).first()).toMatchObject(
        {
          live: true,
          released: '2024-02-29',
          created: new Date('2024-06-01T10:00:00.500Z'),
          extra: { sizes: [1, 2] },
          shop: { slug: 'hive', opens: '09:30:00' },
        },
      )
      expect(await db.AuthUser.filter({ groups__name: 'staff' }).count()).toBe(1)
    },
  }
}

export const django = { name: 'that Django made', create: python && create }
