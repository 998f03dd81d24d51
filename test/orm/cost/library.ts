// A database that is large enough to tell a search from a scan.
import { defineSchema, f } from 'skep/orm'
import { fresh, range } from '../conformance/world.ts'

export const schema = defineSchema(
  {
    Writer: { id: f.id(), name: f.string(40).index(), town: f.string(40) },
    Book: {
      id: f.id(),
      title: f.string(60).index(),
      state: f.enum(['sold', 'lent', 'lost']),
      sales: f.int().index(),
      shelf: f.int().nullable().index(),
      at: f.datetime().index(),
      pages: f.int(),
      writer: f.foreignKey('Writer', { reverse: 'books' }),
      translator: f.foreignKey('Writer', { reverse: 'translations' }).nullable(),
      genres: f.manyToMany('Genre', { reverse: 'books' }),
    },
    Review: {
      id: f.id(),
      stars: f.int(),
      book: f.foreignKey('Book', { reverse: 'reviews', onDelete: 'cascade' }),
      writer: f.foreignKey('Writer', { reverse: 'reviews' }),
    },
    Genre: { id: f.id(), name: f.string(40).unique() },
  },
  { models: { Book: { indexes: [['state', 'sales']] } } },
)

export const books = 20_000
export const tables = ['writer', 'book', 'review', 'genre', 'book_genres']

/**
 * Spreads the numbers from 1 over 0 to `size - 1`, in an order that has nothing to do with theirs.
 */
const scatter = (number, size) => (number * 6151) % size
const rows = (length, make) => range(length, (at) => ({ id: at + 1, ...make(at + 1) }))

/**
 * A writer has 20 books and 30 reviews, and a genre about 40 books. Genre 1 has every second book.
 */
export async function openLibrary(driver) {
  const db = await fresh(driver, schema, { timeout: 120 })
  await db.Writer.insertMany(
    rows(1000, (id) => ({ name: `writer ${id}`, town: `town ${id % 250}` })),
  )
  await db.Genre.insertMany(rows(501, (id) => ({ name: `genre ${id}` })))
  await db.Book.insertMany(
    rows(books, (id) => ({
      title: `book ${`${scatter(id, books)}`.padStart(5, '0')}`,
      state: id % 8 ? 'sold' : 'lent',
      sales: scatter(id + 7, books),
      shelf: id % 20 ? scatter(id + 3, books) : null,
      at: new Date(Date.UTC(2021, 0, 1) + id * 60_000),
      pages: id % 400,
      writerId: 1 + scatter(id, 1000),
      translatorId: id % 2 ? 1 + (id % 997) : null,
    })),
  )
  await db.Review.insertMany(
    rows(30_000, (id) => ({
      stars: id % 11,
      bookId: 1 + scatter(id, books),
      writerId: 1 + (id % 1000),
    })),
  )
  await db.sql`INSERT INTO book_genres (book_id, genre_id) SELECT id, 2 + id % 500 FROM book`.execute()
  await db.sql`INSERT INTO book_genres (book_id, genre_id) SELECT id, 1 FROM book WHERE id % 2 = 0`.execute()
  return db
}
