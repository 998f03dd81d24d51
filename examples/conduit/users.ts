import { normalizeUsername } from 'skep/auth'
import { from, t } from 'skep/bind'
import { exists, type Row } from 'skep/orm'
import type { SessionVariables } from 'skep/session'
import { type Api, readerId } from './api.ts'
import { blank, existing, Refusal } from './failures.ts'
import type { schema } from './schema.ts'
import { Profile, User } from './shapes.ts'

const Login = t.object({
  email: t.string().trim().min(1, blank),
  password: t.string().password().min(1, blank),
})
const NewUser = t.object({
  email: t.string().min(1, blank).email(),
  username: t
    .string()
    .trim()
    .min(1, blank)
    .max(100)
    .check((name) => normalizeUsername(name) !== '', blank),
  password: t.string().password().min(1, blank).max(200),
})
const Changes = NewUser.extend({
  bio: t.string().max(2000).nullable(),
  image: t.string().max(2000).nullable(),
})
  .partial()
  .check((changes) => Object.keys(changes).length > 0, 'Give at least one field.')

/** The user with their token, which a new session has once it is saved. */
async function withToken(variables: SessionVariables, user: Row<typeof schema, 'User'>) {
  const session = await variables.session()
  await session.save()
  return { user: { ...user, token: session.id } }
}

export function users({ app, route }: Api) {
  const returns = t.object({ user: User })

  const register = {
    params: { body: from.body(t.object({ user: NewUser })) },
    returns,
    security: [],
  }
  app.post(
    '/api/users',
    route({ ...register, status: 201 }, async ({ body }, c) => {
      const { email, username, password } = body.user
      const user = await c.var.db.User.insert({
        email: normalizeUsername(email),
        username: normalizeUsername(username),
        passwordHash: await c.var.auth.hashPassword(password),
      })
      await c.var.auth.login(user)
      return withToken(c.var, user)
    }),
  )

  const login = { params: { body: from.body(t.object({ user: Login })) }, returns, security: [] }
  app.post(
    '/api/users/login',
    route(login, async ({ body }, c) => {
      const user = await c.var.auth.authenticate(body.user.email, body.user.password)
      if (!user) throw new Refusal(401, 'credentials', 'invalid')
      await c.var.auth.login(user)
      return withToken(c.var, user)
    }),
  )

  app.get(
    '/api/user',
    route({ returns }, async (_, c) => withToken(c.var, await c.var.auth.guardApi())),
  )

  const update = { params: { body: from.body(t.object({ user: Changes })) }, returns }
  app.put(
    '/api/user',
    route(update, async ({ body }, c) => {
      const me = await c.var.auth.guardApi()
      const { password, ...changes } = body.user
      const { bio, image } = { ...me, ...changes }
      const user = await c.var.db.User.updateOne(me, {
        email: changes.email ? normalizeUsername(changes.email) : me.email,
        username: changes.username ? normalizeUsername(changes.username) : me.username,
        bio: bio ?? '',
        image: image ?? '',
      })
      if (password) await c.var.auth.setPassword(user, password)
      return withToken(c.var, user)
    }),
  )
}

export function profiles({ app, route }: Api) {
  const spec = {
    params: { username: from.path(t.string()) },
    returns: t.object({ profile: Profile }),
  }

  app.get(
    '/api/profiles/:username',
    route({ ...spec, security: [] }, async ({ username }, c) => {
      const following = exists('followers', { id: await readerId(c.var) })
      return {
        profile: await existing(
          'profile',
          c.var.db.User.filter({ username }).annotate({ following }).first(),
        ),
      }
    }),
  )

  const follow = (following: boolean) =>
    route(spec, async ({ username }, c) => {
      const [me, user] = await Promise.all([
        c.var.auth.guardApi(),
        existing('profile', c.var.db.User.filter({ username }).first()),
      ])
      await c.var.db.User.m2m(user, 'followers')[following ? 'add' : 'remove'](me)
      return { profile: { ...user, following } }
    })
  app.post('/api/profiles/:username/follow', follow(true)).delete(follow(false))
}
