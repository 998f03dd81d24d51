// ROLE is `both`, `web` or `worker`.
import { jobs } from './jobs.ts'

const { node, deno, serve, serveTasks } = await (globalThis.Deno
  ? import('skep/deno')
  : import('skep/node'))
const app = jobs((node ?? deno)({ root: new URL('.', import.meta.url) }))
const role = process.env.ROLE

if (role === 'worker') {
  serveTasks(app)
} else {
  await serve(app, { tasks: role === 'both' })
}
