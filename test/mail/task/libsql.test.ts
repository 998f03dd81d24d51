import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { test } from 'vitest'
import { mailTaskSuite } from './suite.ts'

mailTaskSuite(test, () => libsql(createClient({ url: ':memory:' })))
