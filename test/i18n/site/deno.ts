import { deno, serve } from 'skep/deno'
import site from './app.ts'

await serve(site({ host: deno({ root: import.meta.dirname }) }))
