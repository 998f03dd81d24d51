// A film rental's tables, with the types, names and keys that are hardest to map.
import { expect } from 'vitest'

const longName = 'x'.repeat(64)

/** Odd names, keys of all shapes, and defaults that do not suit their fields. */
const common = (serial) => [
  `CREATE TABLE language (language_id ${serial}, name char(20) NOT NULL)`,
  `CREATE TABLE "order" ("select" integer PRIMARY KEY, "2nd place" integer, "a-b" integer, a_b integer,
    "İl" integer, "名前" varchar(9), "constructor" integer, "__proto__" integer, "in" integer, "or" integer,
    "it's" varchar(9) DEFAULT 'a', "?" integer DEFAULT (1 + 1))`,
  'CREATE INDEX order_twice ON "order" (a_b)',
  'CREATE UNIQUE INDEX order_a_b_key ON "order" (a_b)',
  'CREATE TABLE "Ünï cödé" (a integer NOT NULL, b date NOT NULL, n integer, PRIMARY KEY (b, a))',
  `CREATE TABLE child (id integer PRIMARY KEY, a integer, b date,
    FOREIGN KEY (b, a) REFERENCES "Ünï cödé" (b, a))`,
  'CREATE TABLE coupon (code varchar(9) NOT NULL UNIQUE, uses integer)',
  'CREATE TABLE log (line varchar(9))',
  'CREATE VIEW language_list AS SELECT language_id AS id, name FROM language',
  'CREATE VIEW totals AS SELECT count(*) AS n FROM language',
  "INSERT INTO language (name) VALUES ('English'), ('Welsh')",
  `INSERT INTO "order" VALUES (1, 1, 1, 1, 1, 'あ', 1, 1, 1, 1, 'b', 1), (2, 2, 2, 2, 2, 'い', 2, 2, 2, 2, 'c', 2)`,
  `INSERT INTO "Ünï cödé" VALUES (1, '2024-01-01', 1), (2, '2024-01-01', NULL)`,
  "INSERT INTO child VALUES (1, 1, '2024-01-01'), (2, NULL, NULL)",
  "INSERT INTO coupon VALUES ('a', 1), ('b', 2)",
]

/** Two tables whose keys point at each other. */
const ring = [
  'CREATE TABLE hen (id integer PRIMARY KEY)',
  'CREATE TABLE egg (id integer PRIMARY KEY, FOREIGN KEY (id) REFERENCES hen (id))',
  'INSERT INTO hen VALUES (1), (2)',
  'INSERT INTO egg VALUES (1), (2)',
  'ALTER TABLE hen ADD FOREIGN KEY (id) REFERENCES egg (id)',
]

const filmLanguage = 'FOREIGN KEY (language_id) REFERENCES language (language_id) ON UPDATE CASCADE'

const statements = {
  sqlite: [
    ...common('INTEGER PRIMARY KEY'),
    'CREATE TABLE hen (id integer PRIMARY KEY REFERENCES egg DEFERRABLE INITIALLY DEFERRED)',
    'CREATE TABLE egg (id integer PRIMARY KEY REFERENCES hen DEFERRABLE INITIALLY DEFERRED)',
    'CREATE TRIGGER lay AFTER INSERT ON hen BEGIN INSERT INTO egg VALUES (new.id); END',
    'INSERT INTO hen VALUES (1), (2)',
    `CREATE TABLE film (film_id INTEGER PRIMARY KEY, title VARCHAR(9) NOT NULL DEFAULT 'far too long for it',
      about BLOB SUB_TYPE TEXT, language_id SMALLINT NOT NULL, year YEAR, rate DECIMAL(4,2) DEFAULT 4.999,
      odd DECIMAL(2,5), shown DATE, untyped, token TEXT NOT NULL DEFAULT (hex(randomblob(4))),
      ${longName} INT, ${filmLanguage})`,
    'CREATE TABLE place (id INTEGER PRIMARY KEY, spot GEOMETRY NOT NULL)',
    'CREATE TABLE link (id INTEGER PRIMARY KEY, url TEXT UNIQUE, hen_id INT DEFAULT 0 REFERENCES hen)',
    `INSERT INTO link VALUES (1, 'a', 1), (2, '${'b'.repeat(300)}', 1)`,
    'CREATE VIEW broken AS SELECT id FROM gone',
    'CREATE VIRTUAL TABLE film_text USING fts5(title)',
    `INSERT INTO film (title, about, language_id, year, rate, shown)
      VALUES ('Hive', 'Bees', 1, 2006, 0.99, '2006-02-15 04:34:33'), ('Comb', NULL, 1, NULL, 4.99, NULL)`,
    "INSERT INTO place VALUES (1, x'00'), (2, 1)",
  ],
  postgres: [
    ...common('serial PRIMARY KEY'),
    ...ring,
    'CREATE DOMAIN year AS integer CHECK (VALUE >= 1901)',
    "CREATE TYPE rating AS ENUM ('G', 'PG-13', 'it''s', 'a\\b')",
    'CREATE TYPE nothing AS ENUM ()',
    'CREATE TYPE context AS (a integer)',
    `CREATE TABLE film (film_id serial PRIMARY KEY, title varchar(255) NOT NULL, language_id smallint NOT NULL,
      year year, rate numeric(4,2) DEFAULT 4.999, rating rating DEFAULT 'G', features text[] DEFAULT '{}',
      scores integer[], ratings rating[], words tsvector NOT NULL DEFAULT '', length interval, span int4range,
      never nothing, pair context, starts time, zoned timetz, token text NOT NULL DEFAULT md5('a' || 'b'),
      ticket serial, weight real, ${filmLanguage})`,
    'CREATE INDEX ON film USING gist (words)',
    'CREATE TABLE place (id serial PRIMARY KEY, spot point NOT NULL)',
    `CREATE TABLE payment (id serial, paid timestamptz NOT NULL, film_id integer REFERENCES film,
      PRIMARY KEY (paid, id)) PARTITION BY RANGE (paid)`,
    "CREATE TABLE payment_2024 PARTITION OF payment FOR VALUES FROM ('2024-01-01') TO ('2025-01-01')",
    'CREATE TABLE twins (id integer PRIMARY KEY, "N" integer, n integer)',
    'INSERT INTO twins VALUES (1, 1, 1), (2, 2, 2)',
    'CREATE TABLE always (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, n integer)',
    `INSERT INTO film (title, language_id, year, rating, features, scores, starts, weight)
      VALUES ('Hive', 1, 2006, 'G', '{}', NULL, NULL, NULL), ('Comb', 1, 2007, 'a\\b', '{a,"b c"}', '{1,2}', '20:15', 0.5)`,
    "INSERT INTO place (spot) VALUES ('(1,2)'), ('(3,4)')",
    "INSERT INTO payment (paid, film_id) VALUES ('2024-03-01 10:00:00.123456Z', 1), ('2024-04-01Z', 1)",
    'INSERT INTO always (n) VALUES (1), (2)',
  ],
  mysql: [
    ...common('smallint unsigned AUTO_INCREMENT PRIMARY KEY'),
    ...ring,
    `CREATE TABLE film (film_id smallint unsigned AUTO_INCREMENT PRIMARY KEY, title varchar(255) NOT NULL,
      about text, language_id smallint unsigned NOT NULL, year YEAR, rate decimal(4,2) DEFAULT 4.99,
      rating enum('G', 'PG-13', 'it''s', 'a\\\\b') DEFAULT 'G', features set('Trailers', 'Text'), flags bit(3),
      starts time, token varchar(40) NOT NULL DEFAULT (hex('abcd')), digest binary(2), stock mediumint,
      ${longName} int, FULLTEXT (about), KEY (title), ${filmLanguage})`,
    'CREATE TABLE place (id int PRIMARY KEY, spot geometry NOT NULL)',
    `CREATE TABLE payment (id int AUTO_INCREMENT, paid datetime NOT NULL, PRIMARY KEY (id, paid))
      PARTITION BY HASH (id) PARTITIONS 2`,
    `INSERT INTO film (title, language_id, year, rating, features, starts, digest)
      VALUES ('Hive', 1, 2006, 'G', '', NULL, NULL), ('Comb', 1, 2007, 'a\\\\b', 'Trailers,Text', '20:15', 'ab')`,
    'INSERT INTO place VALUES (1, point(1, 2)), (2, point(3, 4))',
    "INSERT INTO payment (paid) VALUES ('2024-03-01'), ('2024-04-01')",
  ],
}

async function create({ dialect, run }) {
  for (const statement of statements[dialect]) await run(statement)
  const readTable = (table) => run(`SELECT * FROM "${table}" ORDER BY 1`)
  return {
    read: async () => [
      await readTable('film'),
      await readTable('coupon'),
      await readTable('place'),
    ],
    child: 'Film',
    parent: 'Language',
    pointedAt: ['Hen', 'Egg', 'Always'],
    unwritable: ['Place'],
    views: ['LanguageList'],
    edit: (source) => source.replace(/(title: f\.string\(\d+\))/, '$1.nullable()'),
    async check(db, source) {
      expect(source).toMatch(/place\.spot is left out.*inserts into place will fail/)
      expect(source).toContain('The table log is left out')
      expect(source).toContain('The view totals is left out')
      expect(source).toContain('The foreign key on child.b and a is left out')
      expect((await db.LanguageList.get(2)).name).toBe('Welsh')
      expect((await db.Coupon.get('b')).uses).toBe(2)
      expect((await db.Film.filter({ title: 'Hive' }).first()).year).toBe(2006)
      const film = await db.Film.insert({ title: 'Wax', languageId: 1 })
      expect(film.token).toMatch(/^[\da-f]{8,32}$/i)
      await db.Film.deleteOne(film.filmId)
      if (dialect === 'mysql') expect(source).toMatch(/payment\.id .* an insert must give it/)
      if (dialect !== 'postgres') return
      const payment = await db.Payment.insert({ paid: new Date('2024-05-01') })
      expect(payment.id).toBe(3)
    },
  }
}

export const handmade = { name: 'made by hand', create }
