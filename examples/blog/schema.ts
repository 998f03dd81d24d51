import { authModels } from 'skep/auth'
import { defineSchema, f } from 'skep/orm'
import { searchIndex } from 'skep/orm/search'

export const schema = defineSchema(
  {
    User: {
      id: f.id(),
      name: f.string(40),
      passwordHash: f.string().hidden(),
      staff: f.bool().default(false),
    },
    Post: {
      id: f.id(),
      title: f.string(120),
      body: f.text(),
      cover: f.string().nullable(),
      createdAt: f.datetime().setOnCreate().index(),
      author: f.foreignKey('User', { reverse: 'posts' }),
      tags: f.manyToMany('Tag', { reverse: 'posts' }),
    },
    Tag: { name: f.string(30).primaryKey() },
    Comment: {
      id: f.id(),
      body: f.text(),
      createdAt: f.datetime().setOnCreate(),
      post: f.foreignKey('Post', { reverse: 'comments', onDelete: 'cascade' }),
      author: f.foreignKey('User', { reverse: 'comments', onDelete: 'cascade' }),
    },
    ...authModels,
  },
  {
    models: {
      User: { uniqueIgnoringCase: [['name']] },
      Post: { search: searchIndex(['title', 'body']) },
    },
  },
)
