// Tables and values in the style of Prisma Migrate and its client. Prisma itself is not run.
import { expect } from 'vitest'

const types = {
  sqlite: {
    text: 'TEXT',
    serial: 'INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT',
    role: 'TEXT',
    time: 'DATETIME',
    now: 'CURRENT_TIMESTAMP',
    decimal: 'DECIMAL',
    json: 'JSONB',
    bytes: 'BLOB',
  },
  postgres: {
    text: 'TEXT',
    serial: 'SERIAL NOT NULL PRIMARY KEY',
    role: '"Role"',
    time: 'TIMESTAMP(3)',
    now: 'CURRENT_TIMESTAMP',
    decimal: 'DECIMAL(65,30)',
    json: 'JSONB',
    bytes: 'BYTEA',
  },
  mysql: {
    text: 'VARCHAR(191)',
    serial: 'INTEGER NOT NULL AUTO_INCREMENT PRIMARY KEY',
    role: "ENUM('USER', 'ADMIN')",
    time: 'DATETIME(3)',
    now: 'CURRENT_TIMESTAMP(3)',
    decimal: 'DECIMAL(65, 30)',
    json: 'JSON',
    bytes: 'LONGBLOB',
  },
}

const createdAt = new Date('2024-06-01T10:00:00.123Z')

function statements(dialect) {
  const { text, serial, role, time, now, decimal, json, bytes } = types[dialect]
  const options =
    dialect === 'mysql' ? 'DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci' : ''
  const at = dialect === 'sqlite' ? createdAt.getTime() : "'2024-06-01 10:00:00.123'"
  const foreignKey = (table, column, parent, rule) =>
    `CONSTRAINT "${table}_${column}_fkey" FOREIGN KEY ("${column}") REFERENCES "${parent}" ("id") ON DELETE ${rule} ON UPDATE CASCADE`
  return [
    ...(dialect === 'postgres' ? [`CREATE TYPE "Role" AS ENUM ('USER', 'ADMIN')`] : []),
    `CREATE TABLE "User" ("id" ${text} NOT NULL PRIMARY KEY, "email" ${text} NOT NULL,
      "role" ${role} NOT NULL DEFAULT 'USER', "createdAt" ${time} NOT NULL DEFAULT ${now}) ${options}`,
    `CREATE TABLE "Post" ("id" ${serial}, "published" BOOLEAN NOT NULL DEFAULT false,
      "price" ${decimal} NOT NULL DEFAULT 0, "views" BIGINT NOT NULL, "meta" ${json}, "cover" ${bytes},
      "updatedAt" ${time} NOT NULL, "authorId" ${text} NOT NULL,
      ${foreignKey('Post', 'authorId', 'User', 'RESTRICT')}) ${options}`,
    `CREATE TABLE "Tag" ("id" ${serial}, "name" ${text} NOT NULL) ${options}`,
    `CREATE TABLE "_PostToTag" ("A" INTEGER NOT NULL, "B" INTEGER NOT NULL,
      ${foreignKey('_PostToTag', 'A', 'Post', 'CASCADE')},
      ${foreignKey('_PostToTag', 'B', 'Tag', 'CASCADE')}) ${options}`,
    'CREATE UNIQUE INDEX "User_email_key" ON "User" ("email")',
    'CREATE UNIQUE INDEX "_PostToTag_AB_unique" ON "_PostToTag" ("A", "B")',
    'CREATE INDEX "_PostToTag_B_index" ON "_PostToTag" ("B")',
    `INSERT INTO "User" VALUES ('cl1', 'ann@example.com', 'ADMIN', ${at}), ('cl2', 'bo@example.com', 'USER', ${at})`,
    `INSERT INTO "Post" ("published", "price", "views", "meta", "updatedAt", "authorId")
      VALUES (false, 0, 9007199254740993, NULL, ${at}, 'cl1'), (true, 19.99, 5, '{"a":1}', ${at}, 'cl1')`,
    `INSERT INTO "Tag" ("name") VALUES ('bees'), ('wax')`,
    'INSERT INTO "_PostToTag" VALUES (1, 1)',
  ]
}

async function create({ dialect, run }) {
  for (const statement of statements(dialect)) await run(statement)
  const readTable = (table) => run(`SELECT * FROM "${table}" ORDER BY "id"`)
  return {
    read: async () => [
      await readTable('User'),
      await readTable('Post'),
      await readTable('Tag'),
      await run('SELECT * FROM "_PostToTag"'),
    ],
    child: 'Post',
    parent: 'User',
    edit: (source) => source.replace('.default(false)', '.default(true)'),
    async check(db) {
      expect(await db.Post.related('author', 'tags').get(1)).toMatchObject({
        views: 9007199254740993n,
        author: { role: 'ADMIN', createdAt },
        tags: [{ name: 'bees' }],
      })
      expect(Number((await db.Post.get(2)).price)).toBe(19.99)
      await db.Post.m2m(1, 'tags').add([1, 2])
      await db.Post.m2m(1, 'tags').remove([2])
    },
  }
}

export const prisma = { name: "in Prisma's style", create }
