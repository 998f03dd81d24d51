import { node, serve } from 'skep/node'
import site from './app.ts'

await serve(site({ host: node({ root: import.meta.dirname }) }))
