import type { Given } from '../base/command.ts'

export const databaseFlags = {
  url: {
    value: 'URL',
    help: 'file:, libsql:, https:, postgres: or mysql:. Default: db::url, else local D1.',
  },
  driver: {
    value: 'NAME',
    help: 'libsql, postgres, neon, mysql or planetscale. Default: db::driver, else by the URL.',
  },
  local: { help: "Use Wrangler's local D1 database." },
  remote: { help: 'Use the D1 database at Cloudflare, through Wrangler.' },
  d1: {
    value: 'NAME',
    help: "The binding or name of the D1 database, if Wrangler's config has several.",
  },
  config: { value: 'FILE', help: "Wrangler's config file. Default: the one that Wrangler finds." },
  env: { value: 'NAME', help: "The environment in Wrangler's config." },
  'persist-to': { value: 'DIR', help: 'Where Wrangler keeps local data.' },
} as const

export type DatabaseGiven = Given<typeof databaseFlags>
