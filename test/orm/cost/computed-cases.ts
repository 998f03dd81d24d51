// Scopes and expressions, each beside the SQL that someone who knows the data would write for it.
import { add, count, multiply, outer, over, rank, ref, subquery, sum, when } from 'skep/orm'

const ids = (rows) => rows.valuesFlat('id')

/** Writer 7 stands for a small tenant, and the sold books for one that has nearly all rows. */
const small = (db) => db.scoped({ Book: { writer: 7 }, Review: { book__writer: 7 } })
const large = (db) => db.scoped({ Book: { state: 'sold' }, Review: { book__state: 'sold' } })

/** In the same form as `reads` in cases.ts. */
export const computedReads = (db) => ({
  "a small scope's newest rows": [
    () => ids(small(db).Book.orderBy('-at').limit(5)),
    'SELECT id FROM book WHERE writer_id = 7 ORDER BY at DESC LIMIT 5',
  ],
  "a large scope's newest rows": [
    () => ids(large(db).Book.orderBy('-at').limit(20)),
    "SELECT id FROM book WHERE state <> 'lent' ORDER BY at DESC LIMIT 20",
  ],
  'all rows of a scope through a path': [
    () => ids(small(db).Review),
    'SELECT r.id FROM book b JOIN review r ON r.book_id = b.id WHERE b.writer_id = 7 ORDER BY r.id',
  ],
  'a foreign key in a large scope': [
    () => ids(large(db).Review.filter({ book: 9 })),
    'SELECT id FROM review WHERE book_id = 9 ORDER BY id',
  ],
  'a rare genre in a large scope': [
    () => ids(large(db).Book.filter({ genres__name: 'genre 9' })),
    "SELECT b.id FROM genre g JOIN book_genres l ON l.genre_id = g.id JOIN book b ON b.id = l.book_id WHERE g.name = 'genre 9' AND b.state <> 'lent' ORDER BY b.id",
  ],
  "a genre's books in a large scope, counted": [
    () =>
      large(db)
        .Genre.filter({ id: 9 })
        .annotate({ n: count('books') })
        .valuesFlat('n'),
    "SELECT count(*) FROM book_genres l JOIN book b ON b.id = l.book_id WHERE l.genre_id = 9 AND b.state <> 'lent'",
  ],
  'the genres of a small scope': [
    () => ids(small(db).Genre.filter({ books__pages__gte: 0 })),
    'SELECT DISTINCT l.genre_id FROM book b JOIN book_genres l ON l.book_id = b.id WHERE b.writer_id = 7 ORDER BY l.genre_id',
  ],
  'related rows in a large scope': [
    async () =>
      (await large(db).Writer.related('reviews__book').get(8)).reviews.map(({ id }) => id),
    "SELECT r.id FROM review r JOIN book b ON b.id = r.book_id WHERE r.writer_id = 8 AND b.state <> 'lent' ORDER BY r.id",
  ],
  'a count through two relations, of which the second has an indexed scope': [
    () =>
      db
        .scoped({ Book: { state: 'sold' } })
        .Genre.filter({ id: 9 })
        .annotate({ n: count('books__writer__books') })
        .valuesFlat('n'),
    "SELECT count(*) FROM book_genres l JOIN book b ON b.id = l.book_id JOIN book o ON o.writer_id = b.writer_id WHERE l.genre_id = 9 AND b.state <> 'lent' AND o.state <> 'lent'",
  ],
  'the hours of one day': [
    () =>
      db.Book.filter({ at__date: '2021-01-03' })
        .groupBy('at__hour')
        .annotate({ n: count() })
        .valuesFlat('n'),
    'SELECT count(pages) FROM book WHERE id BETWEEN 2880 AND 4319 GROUP BY id - id % 60',
  ],
  'a sum of products over related rows': [
    () =>
      db.Writer.filter({ id: 7 })
        .annotate({ v: sum(multiply(ref('books__pages'), ref('books__reviews__stars'))) })
        .valuesFlat('v'),
    'SELECT sum(b.pages * r.stars) FROM book b JOIN review r ON r.book_id = b.id WHERE b.writer_id = 7',
  ],
  'a choice by related rows': [
    () =>
      db.Book.filter({ writer: 7 })
        .annotate({ v: when({ reviews__stars__gt: 5 }, 1, 0) })
        .valuesFlat('v'),
    'SELECT coalesce((SELECT 1 FROM review r WHERE r.book_id = b.id AND r.stars > 5 LIMIT 1), 0) FROM book b WHERE b.writer_id = 7 ORDER BY b.id',
  ],
  'a value from the latest related row': [
    () =>
      db.Writer.filter({ id__lte: 20 })
        .annotate({
          v: subquery(
            db.Book.filter({ writer: outer('id'), state: 'sold' }).orderBy('-at'),
            'pages',
          ),
        })
        .exclude({ id__in: [1, 9, 17] })
        .valuesFlat('v'),
    "SELECT (SELECT pages FROM book b WHERE b.writer_id = w.id AND b.state <> 'lent' ORDER BY b.at DESC LIMIT 1) FROM writer w WHERE w.id <= 20 AND w.id NOT IN (1, 9, 17) ORDER BY w.id",
  ],
  'a running total': [
    () =>
      db.Book.filter({ writer__lte: 20, writer__gte: 1 })
        .annotate({ v: over(sum('pages'), { orderBy: ['id'] }) })
        .valuesFlat('v'),
    'SELECT sum(pages) OVER (ORDER BY id) FROM book WHERE writer_id BETWEEN 1 AND 20 ORDER BY id',
  ],
  'the top three of each partition': [
    () =>
      ids(
        db.Book.filter({ writer__lte: 20, writer__gte: 1 })
          .annotate({ place: rank({ partitionBy: ['writer'], orderBy: ['-sales'] }) })
          .filter({ place__lte: 3 }),
      ),
    'SELECT id FROM (SELECT id, rank() OVER (PARTITION BY writer_id ORDER BY sales DESC) AS place FROM book WHERE writer_id BETWEEN 1 AND 20) r WHERE place <= 3 ORDER BY id',
  ],
})

/** In the same form as `writes` in cases.ts. */
export const computedWrites = (db) => ({
  'an update with an expression': [
    () => db.Book.filter({ writer: 11 }).update({ pages: add(ref('pages'), ref('sales')) }),
    'SELECT count(pages) FROM book WHERE writer_id = 11',
  ],
  'an update of a foreign key in a large scope': [
    () => large(db).Review.filter({ book: 12 }).update({ bookId: 12 }),
    'SELECT count(stars) FROM review WHERE book_id = 12',
  ],
  'an insert with children in a large scope': [
    async () => {
      const book = { title: '', state: 'sold', sales: 0, at: new Date(0), pages: 1, writerId: 999 }
      return (
        await large(db).Book.insert({
          ...book,
          reviews: [{ stars: 1, writerId: 999 }],
          genres: [2],
        })
      ).pages
    },
    'SELECT count(pages) FROM book WHERE id = 1',
  ],
  'an upsert in a large scope': [
    async () =>
      (await large(db).Review.upsert({ id: 8, bookId: 1, writerId: 999, stars: 1 })).stars,
    'SELECT count(pages) FROM book WHERE id = 1',
  ],
  'an insert with automatic keys in a large scope': [
    () =>
      large(db).Review.insertMany([1, 2, 3].map((bookId) => ({ bookId, writerId: 999, stars: 1 }))),
    'SELECT count(pages) FROM book WHERE id <= 3',
  ],
})
