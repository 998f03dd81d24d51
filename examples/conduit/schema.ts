import { authModels } from 'skep/auth'
import { defineSchema, f } from 'skep/orm'

const times = {
  createdAt: f.datetime().setOnCreate().index(),
  updatedAt: f.datetime().setOnUpdate(),
}

export const schema = defineSchema(
  {
    User: {
      id: f.id(),
      email: f.string(254),
      username: f.string(100).unique(),
      passwordHash: f.string().hidden(),
      bio: f.text().default(''),
      image: f.text().default(''),
      followers: f.manyToMany('User', { reverse: 'follows' }),
    },
    Article: {
      id: f.id(),
      slug: f.string(120).unique(),
      title: f.string(255),
      description: f.text(),
      body: f.text(),
      author: f.foreignKey('User', { reverse: 'articles' }),
      tags: f.manyToMany('Tag', { reverse: 'articles' }),
      fans: f.manyToMany('User', { reverse: 'favorites' }),
      ...times,
    },
    Tag: { name: f.string(100).primaryKey() },
    Comment: {
      id: f.id(),
      body: f.text(),
      article: f.foreignKey('Article', { reverse: 'comments', onDelete: 'cascade' }),
      author: f.foreignKey('User', { reverse: 'comments' }),
      ...times,
    },
    ...authModels,
  },
  { models: { User: { uniqueIgnoringCase: [['email']] } } },
)
