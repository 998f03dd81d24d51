import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { test } from 'vitest'
import { taskSuite } from './suite/index.ts'

taskSuite(test, () => libsql(createClient({ url: ':memory:' })))
