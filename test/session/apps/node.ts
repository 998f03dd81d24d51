import { serve } from 'skep/node'
import { storeApp } from './app.ts'
import { stores } from './stores.ts'

await serve(storeApp(stores[process.env.STORE](process.env.BACKEND)))
