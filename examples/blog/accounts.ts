import { named } from 'skep'
import { normalizeUsername } from 'skep/auth'
import { bindForm, t } from 'skep/bind'
import { UniqueViolationError } from 'skep/orm'
import { done, type Site } from './site.ts'

const isUsable = (name: string) => /^[\p{L}\p{M}\d ._-]{1,40}$/u.test(normalizeUsername(name))

const name = t.string().trim().min(1).max(40)
const LogIn = t.object({ name, password: t.string().password().min(1) })
const SignUp = t.object({
  name: name.check(isUsable, 'Use letters, digits, spaces and . _ -'),
  password: t.string().password().min(8).max(200).describe('At least 8 characters.'),
})

export function accounts(app: Site) {
  app.get('/signup', named('signup'), (c) => c.var.view('accounts/signup.tpl', { SignUp }))
  app.post('/signup', async (c) => {
    const { auth, db, view } = c.var
    const again = (Form: object) => view('accounts/signup.tpl', { SignUp, Form }, { status: 422 })
    const form = await bindForm(c, SignUp)
    if (!form.ok) return again(form)
    const name = normalizeUsername(form.value.name)
    const taken = () => again(form.reject('name', 'That name is taken.'))
    if (await auth.findUser(name)) return taken()
    const passwordHash = await auth.hashPassword(form.value.password)
    try {
      await auth.login(await db.User.insert({ name, passwordHash }))
    } catch (error) {
      // Someone took the name since it was checked.
      if (error instanceof UniqueViolationError) return taken()
      throw error
    }
    return done(c, `Welcome, ${name}.`, auth.nextUrl())
  })

  app.get('/login', named('login'), (c) => c.var.view('accounts/login.tpl', { LogIn }))
  app.post('/login', async (c) => {
    const { auth, view } = c.var
    const form = await bindForm(c, LogIn)
    const user = form.ok && (await auth.authenticate(form.value.name, form.value.password))
    if (!user) {
      const Form = form.ok ? form.reject('password', 'That name and password do not match.') : form
      return view('accounts/login.tpl', { LogIn, Form }, { status: 422 })
    }
    await auth.login(user)
    return done(c, `Welcome back, ${user.name}.`, auth.nextUrl())
  })

  app.post('/logout', named('logout'), async (c) => {
    await c.var.auth.logout()
    return done(c, 'You are logged out.', '/')
  })
}
