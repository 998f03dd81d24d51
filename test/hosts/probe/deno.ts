import { deno, serve } from 'skep/deno'
import { probe } from './app.ts'

function echoSocket(c) {
  const { socket, response } = Deno.upgradeWebSocket(c.req.raw)
  socket.addEventListener('message', (event) => socket.send(`echo ${event.data}`))
  return response
}

await serve(probe(deno({ root: new URL('.', import.meta.url) }), echoSocket))
