import { serve } from 'skep/deno'
import { cookieStore } from 'skep/session'
import { fileStore } from 'skep/session/file'
import { secret, storeApp } from './app.ts'

const folder = Deno.env.get('BACKEND')
await serve(
  storeApp((name) =>
    folder ? fileStore(`${folder}/${name}`) : cookieStore({ secrets: [secret] }),
  ),
)
