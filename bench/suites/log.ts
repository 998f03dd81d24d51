import { pino } from 'pino'
import { createLogger, jsonSink } from 'skep/log'
import { report, timeCalls } from '../measure.ts'

let line = ''
/** Reading a character makes the engine join the pieces, as writing the line would. */
function write(text: string): void {
  if (text.charCodeAt(text.length >> 1)) line = text
}

// pino redacts by path, so these are skep's commonest keys at the two depths that the line has.
const keys = ['password', 'token', 'cookie', 'authorization']
const redact = { paths: keys.flatMap((key) => [key, `*.${key}`]), censor: '[redacted]' }
const options = {
  base: null,
  messageKey: 'message',
  formatters: { level: (level: string) => ({ level }) },
}

const own = createLogger({ sinks: [jsonSink({ write })] }).child({ requestId: 'a1b2c3' })
const peer = pino({ ...options, redact }, { write }).child({ requestId: 'a1b2c3' })
const plain = pino(options, { write }).child({ requestId: 'a1b2c3' })
const fields = (n: number, password = 'hunter2') => ({
  path: '/posts',
  status: 200,
  id: n,
  user: { name: 'Ada', password },
})

const samples = await timeCalls(
  {
    skep: (n) => own.info('Request', fields(n)),
    pino: (n) => peer.info(fields(n), 'Request'),
    'pino, no redact': (n) => plain.info(fields(n, '[redacted]'), 'Request'),
  },
  () => ({ ...JSON.parse(line), time: 0 }),
)
report('A log line, µs', samples, { peers: ['pino'], atMost: 1.25 })
