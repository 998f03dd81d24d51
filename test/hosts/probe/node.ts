import { upgradeWebSocket } from '@hono/node-server'
import { node, serve } from 'skep/node'
import { WebSocketServer } from 'ws'
import { probe } from './app.ts'

const echoSocket = upgradeWebSocket(() => ({
  onMessage: (event, socket) => socket.send(`echo ${event.data}`),
}))
const server = new WebSocketServer({ noServer: true })
await serve(probe(node({ root: import.meta.dirname }), echoSocket), { websocket: { server } })
