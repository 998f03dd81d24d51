// What the API sends. A route's `returns` keeps to these fields, so no other column of a row can
// leak.
import { t } from 'skep/bind'

const text = t.string()
const times = { createdAt: t.datetime(), updatedAt: t.datetime() }

export const User = t.object({ email: text, token: text, username: text, bio: text, image: text })
export const Profile = t.object({ username: text, bio: text, image: text, following: t.bool() })
export const Comment = t.object({ id: t.int(), body: text, author: Profile, ...times })
export const Article = t.object({
  slug: text,
  title: text,
  description: text,
  body: text,
  tagList: t.array(text),
  favorited: t.bool(),
  favoritesCount: t.int(),
  author: Profile,
  ...times,
})
export const Failure = t.object({ errors: t.record(t.array(text)) })
