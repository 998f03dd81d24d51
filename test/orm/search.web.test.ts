import { defineSchema, f } from 'skep/orm'
import { searchIndex } from 'skep/orm/search'
import { describe, expect, test } from 'vitest'
import { countWords, termsOf } from '../../src/orm/search/words/split.ts'
import { thrownBy } from '../support/apps.ts'
import { hashOfAllWords } from './all-words.ts'
import format1 from './fixtures/search-v1.json' with { type: 'json' }

describe('words', () => {
  test.each([
    ['bob@example.com, snake_case and 3.14', 'bob example com snake case and 3 14'],
    [
      'ÉCOLE e\u0301te\u0301 Việt Łódź Søn İstanbul STRAẞE',
      'ecole ete viet lodz son istanbul strasse',
    ],
    ['ΟΔΟΣ οδός Йод', 'οδοσ йод'],
    ['हिन्दी 한국어', 'हिन्दी 한국어'],
    ['ﬁne ＡＢ１ ½ ™', 'fine ab1 1 2'],
    ['iPhone用ｹｰｽ', 'iphone 用ケ ケー ース ス'],
    ['ไทย', 'ไท ทย ย'],
    ['bee\xadhive ❤️ 🐝 \0 \ud800 \u0301', 'beehive'],
    // Unicode 15 added this letter, so it is none here, on any runtime.
    ['a\u{11f04}b', 'a b'],
  ])('of text %#', (text, words) => {
    expect([...countWords(text).keys()]).toEqual(words.split(' '))
  })

  test('of every character are those of format 1', async () => {
    expect(await hashOfAllWords(countWords)).toBe(format1.hashOfAllWords)
  })

  test('of a flood of marks or letters are one short word', () => {
    for (const flood of ['क'.padEnd(1_000_000, '\u0315\u0316'), 'a'.repeat(2_000_000)]) {
      expect(Array.from(countWords(flood).keys(), (word) => word.length)).toEqual([40])
    }
  })

  test('of a query end at its limits, and a word that is cut there is a prefix', () => {
    expect(termsOf(Array.from({ length: 50 }, (_, at) => at).join(' '))).toHaveLength(32)
    expect(termsOf(`${' '.repeat(997)}honey`)).toEqual([{ word: 'hon', isPrefix: true }])
  })
})

const note = {
  id: f.id(),
  title: f.string(),
  views: f.int(),
  secret: f.string().hidden(),
  tag: f.foreignKey('Tag', { reverse: 'notes' }),
}
const search = searchIndex(['title'])

test.each([
  [
    { search: searchIndex(['titel']) },
    'Note.titel is in the search index but is no stored field. Did you mean "title"?',
  ],
  [{ search: searchIndex(['secret']) }, 'Note.secret is hidden'],
  [{ search: searchIndex(['views']) }, 'Note.views is not plain text'],
  [{ search: searchIndex(['tagId']) }, 'Note.tagId is not plain text'],
  [{ search: searchIndex([]) }, 'Note needs a list of different fields'],
  [{ search: searchIndex(['title', 'title']) }, 'Note needs a list of different fields'],
  [{ search: searchIndex(['title'], { weights: { title: 0.5 } }) }, 'Note.title needs a weight'],
  [{ search: searchIndex(['title'], { weights: { views: 2 } }) }, 'Note.views has a weight but'],
  [{ search: ['title'] }, 'Note needs searchIndex()'],
  [{ search, readOnly: true }, 'Note is read-only'],
  [{ search, key: ['id', 'views'] }, 'Note has a key of several fields'],
])('a wrong index is refused by name: %#', (options, message) => {
  const Note = options.key ? { ...note, id: f.int() } : note
  const models = { Note, Tag: { name: f.string().primaryKey() } }
  expect(thrownBy(() => defineSchema(models, { models: { Note: options } }))).toMatchObject({
    code: 'SCHEMA_INVALID',
    message: expect.stringContaining(message),
  })
})
