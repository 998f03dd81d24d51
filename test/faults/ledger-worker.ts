import { env } from 'cloudflare:workers'
import { cloudflare, worker } from 'skep/cloudflare'
import { d1 } from 'skep/orm/d1'
import { ledger } from './ledger.ts'

export default worker(ledger(cloudflare(), d1(env.DB)))
