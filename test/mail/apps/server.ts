import app from './app.ts'

const { serve } = await import('Deno' in globalThis ? 'skep/deno' : 'skep/node')
await serve(app)
