import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { test } from 'vitest'
import { expectIsolation } from './interleaving.ts'

test("200 interleaved users in one isolate never see each other's session, log fields, batch or results", () =>
  expectIsolation(d1(env.DB)))
