import { node, serve } from 'skep/node'
import { drivers } from '../databases/apps/drivers.ts'
import { ledger } from './ledger.ts'

const driver = drivers[process.env.DRIVER](process.env.DATABASE_URL)
await serve(ledger(node({ root: import.meta.dirname }), driver))
