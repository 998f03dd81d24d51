import { t } from 'skep/bind'
import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { sentForm, sentJson } from '../support/requests.ts'

const { Post } = defineSchema({
  User: { id: f.id() },
  Post: {
    id: f.id(),
    title: f.string(5),
    body: f.text().nullable(),
    price: f.decimal(4, 2),
    hits: f.int64().default(0n),
    open: f.bool().default(true),
    at: f.datetime().nullable(),
    user: f.foreignKey('User', { reverse: 'posts' }),
  },
}).models
const NewPost = t.model(Post, ['title', 'body', 'price', 'hits', 'open', 'at', 'userId'])

test('takes the chosen fields only, and leaves defaults to the model', async () => {
  expect(await sentJson(NewPost, '{"id":9,"title":"a","price":1.50,"userId":1}')).toStrictEqual({
    value: { title: 'a', price: '1.50', userId: 1 },
  })
})

test('in a form, a blank control clears a nullable column and an unticked box is false', async () => {
  expect(await sentForm(NewPost, 'title=a&body=&price=1&hits=7&at=&userId=1')).toEqual({
    value: { title: 'a', body: null, price: '1', hits: 7n, open: false, at: null, userId: 1 },
  })
})

test("holds values to the columns' limits", async () => {
  expect(await sentForm(NewPost, 'title=abcdef&price=100&hits=9223372036854775808')).toEqual({
    errors: { title: 'TOO_BIG', price: 'TOO_BIG', hits: 'TOO_BIG', userId: 'REQUIRED' },
  })
})

test('names a field that the model lacks', () => {
  expect(() => t.model(Post, ['titel'])).toThrow(
    'Post has no stored field "titel". Did you mean "title"?',
  )
})

test('binding and the model give one range for a uint64', async () => {
  const schema = defineSchema({ Meter: { id: f.id(), total: f.uint64() } })
  const { issues } = t.model(schema.models.Meter, ['total'])['~standard'].validate({ total: '-1' })
  expect(issues[0].message).toBe('Enter 0 or more.')
  const tooBig = () => defineSchema({ Meter: { id: f.id(), total: f.uint64().default(2n ** 63n) } })
  expect(tooBig).toThrow('takes a bigint from 0 to 2^63 - 1')
})
