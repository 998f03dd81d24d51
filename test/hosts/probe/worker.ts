import { cloudflare, worker } from 'skep/cloudflare'
import { probe } from './app.ts'

function echoSocket() {
  const [client, socket] = Object.values(new WebSocketPair())
  socket.accept()
  socket.addEventListener('message', (event) => socket.send(`echo ${event.data}`))
  return new Response(null, { status: 101, webSocket: client })
}

export default worker(probe(cloudflare(), echoSocket))
