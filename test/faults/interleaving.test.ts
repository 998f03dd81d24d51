import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { test } from 'vitest'
import { expectIsolation } from './interleaving.ts'

test("200 interleaved users on one libSQL client never see each other's session, log fields, transaction or results", () =>
  expectIsolation(libsql(createClient({ url: ':memory:' }))))
