export const secret = '00112233445566778899aabbccddeeff00112233445566778899aabbccddeeff'

export const titleOf = (id: number): string =>
  id % 4 === 0 ? `Tom & Jerry's <b>post</b> ${id}` : `An ordinary title for post ${id}`

/** The same two tables for the real databases. */
export const tables = [
  'CREATE TABLE author (id INTEGER PRIMARY KEY, name TEXT NOT NULL)',
  'CREATE TABLE post (id INTEGER PRIMARY KEY, title TEXT NOT NULL, views INTEGER NOT NULL, author_id INTEGER NOT NULL REFERENCES author)',
  ...Array.from({ length: 10 }, (_, id) => `INSERT INTO author VALUES (${id}, 'Author ${id}')`),
  `INSERT INTO post VALUES ${Array.from({ length: 1000 }, (_, id) => `(${id}, '${titleOf(id).replaceAll("'", "''")}', ${id * 3}, ${id % 10})`)}`,
]

/**
 * A D1 binding that answers every query with `count` rows of a post and its author, which isolates
 * the framework.
 */
export function cannedD1(count: number) {
  const rows = Array.from({ length: count + 64 }, (_, id) => [
    id,
    titleOf(id),
    id * 3,
    id % 10,
    id % 10,
    `Author ${id % 10}`,
  ])
  const statement = (values: unknown[]) => ({
    bind: (...bound: unknown[]) => statement(bound),
    // The first value chooses the rows, so that results vary and a contender that lost it would
    // disagree.
    raw: async () => rows.slice(Number(values[0]) % 64, (Number(values[0]) % 64) + count),
  })
  return {
    prepare: () => statement([]),
    batch: () => Promise.reject(new Error('A canned binding has no batch.')),
  }
}
