// Everyday queries, each beside the SQL that someone who knows the data would write for it.
import { count, exists, or } from 'skep/orm'

const ids = (rows) => rows.valuesFlat('id')
const rowIds = async (rows) => (await rows.all()).map(({ id }) => id)
const counted = async (number) => [Number(await number)]
const newest = (rows) => rows.orderBy('-at').limit(20)

const ofGenre = (id) =>
  `FROM genre g JOIN book_genres l ON l.genre_id = g.id JOIN book b ON b.id = l.book_id WHERE g.name = 'genre ${id}'`
const reviewedBy = (id) => `b.id IN (SELECT r.book_id FROM review r WHERE r.writer_id = ${id})`
const hasReview = (test) => `(SELECT 1 FROM review r WHERE r.book_id = b.id AND ${test} LIMIT 1)`

/**
 * `[skep's query, which gives numbers, the SQL that gives the same, and any more SQL for its cost]`
 */
export const reads = ({ Book, Writer, Review }) => ({
  'a rare genre, newest first': [
    () => ids(newest(Book.filter({ genres__name: 'genre 9' }))),
    `SELECT b.id ${ofGenre(9)} ORDER BY b.at DESC LIMIT 20`,
  ],
  'a rare genre, counted': [
    () => counted(Book.filter({ genres__name: 'genre 9' }).count()),
    `SELECT count(*) ${ofGenre(9)}`,
  ],
  'a rare genre and a common state': [
    () => ids(Book.filter({ state: 'sold', genres__name: 'genre 9' })),
    `SELECT b.id ${ofGenre(9)} AND b.state <> 'lent' ORDER BY b.id`,
  ],
  'a genre found by a scan of the genres': [
    () => ids(newest(Book.filter({ genres__name__iexact: 'GENRE 9' }))),
    `SELECT b.id ${ofGenre(9)} ORDER BY b.at DESC LIMIT 20`,
    'SELECT max(length(name)) FROM genre',
  ],
  'two genres': [
    () => ids(Book.filter({ genres__name: 'genre 10' }).filter({ genres: 1 })),
    `SELECT b.id ${ofGenre(10)} AND (SELECT 1 FROM book_genres m WHERE m.book_id = b.id AND m.genre_id = 1) = 1 ORDER BY b.id`,
  ],
  'a common genre, from the books': [
    () => ids(newest(Book.filter({ genres__name: 'genre 1' }).startFrom('self'))),
    "SELECT b.id FROM book b WHERE (SELECT 1 FROM book_genres l WHERE l.book_id = b.id AND l.genre_id = (SELECT id FROM genre WHERE name = 'genre 1')) = 1 ORDER BY b.at DESC LIMIT 20",
  ],
  'not of a genre, newest first': [
    () => ids(newest(Book.exclude({ genres: 9 }))),
    'SELECT b.id FROM book b WHERE (SELECT 1 FROM book_genres l WHERE l.book_id = b.id AND l.genre_id = 9) IS NULL ORDER BY b.at DESC LIMIT 20',
  ],
  'not reviewed by a writer, counted': [
    () => counted(Book.exclude({ reviews__writer: 7 }).count()),
    `SELECT count(*) FROM book b WHERE NOT ${reviewedBy(7)}`,
  ],
  'reviewed by a writer': [
    () => ids(Book.filter({ reviews__writer: 7 })),
    `SELECT b.id FROM book b WHERE ${reviewedBy(7)} ORDER BY b.id`,
  ],
  "reviewed under a writer's name": [
    () => ids(Book.filter({ reviews__writer__name: 'writer 7' })),
    `SELECT b.id FROM book b WHERE ${reviewedBy(7)} ORDER BY b.id`,
  ],
  'one book, if a writer reviewed it': [
    () => counted(Book.filter({ id: 5, reviews__writer: 7 }).exists()),
    `SELECT count(*) FROM book b WHERE b.id = 5 AND ${hasReview('r.writer_id + 0 = 7')} = 1`,
  ],
  'whether any writer has a book in an empty range': [
    () => counted(Writer.filter({ books__sales__gte: 30_000 }).exists()),
    'SELECT count(*) FROM book WHERE sales >= 30000',
  ],
  'whether any writer has a book in a wide range': [
    () => counted(Writer.filter({ books__sales__gte: 10 }).exists()),
    'SELECT 1 FROM book WHERE sales >= 10 LIMIT 1',
  ],
  'whether any book is of a common genre': [
    () => counted(Book.filter({ genres__name: 'genre 1' }).exists()),
    'SELECT 1 FROM book_genres WHERE genre_id = 1 LIMIT 1',
  ],
  "a writer's books with good reviews": [
    () => ids(Book.filter({ writer: 7, reviews__stars__gte: 5 })),
    `SELECT b.id FROM book b WHERE b.writer_id = 7 AND ${hasReview('r.stars >= 5')} = 1 ORDER BY b.id`,
  ],
  'the newest with a common kind of review': [
    () => ids(newest(Book.filter({ reviews__stars__gte: 1 }))),
    `SELECT b.id FROM book b WHERE ${hasReview('r.stars >= 1')} = 1 ORDER BY b.at DESC LIMIT 20`,
  ],
  'writers of best sellers': [
    () => ids(Writer.filter({ books__sales__gte: 19_990 })),
    'SELECT id FROM writer WHERE id IN (SELECT writer_id FROM book WHERE sales >= 19990) ORDER BY id',
  ],
  'writers in a genre': [
    () => ids(Writer.filter({ books__genres__name: 'genre 9' })),
    `SELECT DISTINCT b.writer_id ${ofGenre(9)} ORDER BY 1`,
  ],
  'reviews of the books in a genre': [
    () => ids(Review.filter({ book__genres__name: 'genre 9' })),
    `SELECT r.id FROM review r WHERE r.book_id IN (SELECT b.id ${ofGenre(9)}) ORDER BY r.id`,
  ],
  "reviews under a writer's name": [
    () => ids(Review.filter({ book__writer__name: 'writer 7' })),
    "SELECT r.id FROM writer w JOIN book b ON b.writer_id = w.id JOIN review r ON r.book_id = b.id WHERE w.name = 'writer 7' ORDER BY r.id",
  ],
  "by a translator's name": [
    () => ids(Book.filter({ translator__name__startswith: 'writer 77' })),
    "SELECT b.id FROM writer w JOIN book b ON b.translator_id = w.id WHERE w.name >= 'writer 77' AND w.name < 'writer 78' ORDER BY b.id",
  ],
  'in a query set': [
    () => ids(Book.filter({ writer__in: Writer.filter({ name: 'writer 7' }) })),
    'SELECT b.id FROM book b WHERE b.writer_id = 7 ORDER BY b.id',
  ],

  'written or reviewed': [
    () => ids(Book.filter(or({ writer: 7 }, { reviews__writer: 7 }))),
    `SELECT b.id FROM book b WHERE b.id IN (SELECT * FROM (SELECT id FROM book WHERE writer_id = 7 UNION SELECT book_id FROM review WHERE writer_id = 7) u) ORDER BY b.id`,
  ],
  'written or translated': [
    () => ids(Book.filter(or({ writer: 7 }, { translator: 7 }))),
    'SELECT id FROM book WHERE writer_id = 7 UNION SELECT id FROM book WHERE translator_id = 7 ORDER BY 1',
  ],
  'by a name or in a genre, newest first': [
    () => ids(newest(Book.filter(or({ writer__name: 'writer 7' }, { genres__name: 'genre 9' })))),
    `SELECT id FROM (SELECT id, at FROM book WHERE writer_id = 7 UNION SELECT b.id, b.at ${ofGenre(9)}) u ORDER BY at DESC LIMIT 20`,
  ],

  'a rare open range': [
    () => ids(Book.filter({ sales__gte: 19_980 })),
    'SELECT id FROM book WHERE sales >= 19980 ORDER BY id + 0',
  ],
  'a rare open range, excluded': [
    () => ids(Book.exclude({ sales__lt: 19_980 })),
    'SELECT id FROM book WHERE sales >= 19980 ORDER BY id + 0',
  ],
  'a rare open range in another order': [
    () => ids(Book.filter({ sales__gte: 19_980 }).orderBy('-at')),
    'SELECT id FROM book WHERE sales >= 19980 ORDER BY id + 0 DESC',
  ],
  'a page of a rare open range': [
    async () => [(await Book.filter({ sales__gte: 19_980 }).page()).total],
    'SELECT count(*) FROM book WHERE sales >= 19980',
    'SELECT id FROM book WHERE sales >= 19980 ORDER BY id + 0',
  ],
  'the first of a wide open range': [
    () => ids(Book.filter({ sales__gte: 10 }).limit(20)),
    'SELECT id FROM book WHERE sales + 0 >= 10 ORDER BY id LIMIT 20',
  ],
  'a prefix': [
    () => ids(Book.filter({ title__startswith: 'book 1234' })),
    "SELECT id FROM book WHERE title >= 'book 1234' AND title < 'book 1235' ORDER BY id + 0",
  ],
  'a wide prefix in its own order': [
    () => ids(Book.filter({ title__startswith: 'book 1' }).orderBy('title').limit(20)),
    "SELECT id FROM book WHERE title >= 'book 1' ORDER BY title LIMIT 20",
  ],
  'the newest in a common state': [
    () => ids(newest(Book.filter({ state: 'sold' }))),
    "SELECT id FROM book WHERE state <> 'lent' ORDER BY at DESC LIMIT 20",
  ],

  'the highest of a nullable field': [
    () => ids(Book.orderBy('-shelf').limit(20)),
    'SELECT id FROM book WHERE shelf IS NOT NULL ORDER BY shelf DESC LIMIT 20',
  ],
  'the lowest that are not null': [
    () => ids(Book.filter({ shelf__isnull: false }).orderBy('shelf').limit(20)),
    'SELECT id FROM book WHERE shelf IS NOT NULL ORDER BY shelf LIMIT 20',
  ],
  'the lowest, nulls first': [
    () => ids(Book.orderBy('shelf').limit(20)),
    'SELECT id FROM book WHERE shelf IS NULL ORDER BY id LIMIT 20',
  ],

  'the newest with two joins': [
    () => rowIds(newest(Book.related('writer', 'translator'))),
    'SELECT b.id, w.name, t.name FROM book b LEFT JOIN writer w ON w.id = b.writer_id LEFT JOIN writer t ON t.id = b.translator_id ORDER BY b.at DESC LIMIT 20',
  ],
  'reviews with a chain of joins': [
    () => rowIds(Review.related('book__writer').orderBy('-id').limit(20)),
    'SELECT r.id, w.name FROM review r LEFT JOIN book b ON b.id = r.book_id LEFT JOIN writer w ON w.id = b.writer_id ORDER BY r.id DESC LIMIT 20',
  ],
  'the newest with a common test on a join': [
    () => ids(newest(Book.filter({ writer__town__contains: 'town' }))),
    "SELECT b.id FROM book b WHERE (SELECT 1 FROM writer w WHERE w.id = b.writer_id AND w.town LIKE '%town%') = 1 ORDER BY b.at DESC LIMIT 20",
  ],
  'flags and counts on a page': [
    () =>
      rowIds(
        newest(
          Book.annotate({
            mine: exists('reviews', { writer: 7 }),
            n: count('reviews', { writer: 7 }),
          }),
        ),
      ),
    `SELECT b.id, ${hasReview('r.writer_id + 0 = 7')}, (SELECT count(*) FROM review r WHERE r.book_id = b.id AND r.writer_id + 0 = 7) FROM book b ORDER BY b.at DESC LIMIT 20`,
  ],
  "a page with each book's reviews": [
    () => rowIds(newest(Book.related('reviews'))),
    'SELECT id FROM book ORDER BY at DESC LIMIT 20',
    'SELECT stars FROM review WHERE book_id > 19980 ORDER BY id + 0',
  ],
})

/**
 * `[the order, how many rows to skip, a filter]`. The next 20 must cost about as much as any 20.
 */
export const cursors = [
  [['-at'], 12_000],
  [['-shelf'], 12_000],
  [['-shelf'], 18_990],
  [['shelf'], 990],
  [['shelf'], 12_000],
  [['state', 'sales'], 12_000],
  [['sales'], 12_000, { sales__gte: 10 }],
  [['-sales'], 12_000, { sales__lte: 19_000 }],
  [['title'], 6000, { title__startswith: 'book 1' }],
  [['-sales'], 6000, { state: 'sold' }],
]

/** `[skep's write, which gives a count, SQL that finds the same rows]` */
export const writes = ({ Book, Review }) => ({
  'an update through a genre': [
    () => Book.filter({ genres__name: 'genre 9' }).update({ pages: 1 }),
    `SELECT count(b.pages) ${ofGenre(9)}`,
  ],
  "an update through a writer's name": [
    () => Book.filter({ writer__name: 'writer 8' }).update({ pages: 1 }),
    'SELECT count(pages) FROM book WHERE writer_id = 8',
  ],
  'an update of a range': [
    () => Book.filter({ sales__gte: 19_980 }).update({ pages: 1 }),
    'SELECT count(pages) FROM book WHERE sales >= 19980',
  ],
  "a delete through a writer's name": [
    () => Review.filter({ writer__name__in: ['writer 21', 'writer 22'] }).delete(),
    "SELECT count(r.stars) FROM writer w JOIN review r ON r.writer_id = w.id WHERE w.name IN ('writer 21', 'writer 22')",
  ],
  'a delete through a book': [
    () => Review.filter({ book__writer: 9 }).delete(),
    'SELECT count(r.stars) FROM book b JOIN review r ON r.book_id = b.id WHERE b.writer_id = 9',
  ],
})
