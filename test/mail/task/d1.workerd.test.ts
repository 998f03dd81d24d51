import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { test } from 'vitest'
import { mailTaskSuite } from './suite.ts'

mailTaskSuite(test, () => d1(env.DB))
