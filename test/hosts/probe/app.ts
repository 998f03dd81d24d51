import { createApp, schedule, waitUntil } from 'skep'

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

/** An app that shows what its host gives it. */
export function probe(host, echoSocket) {
  const app = createApp(host)
  const done = []
  schedule(app, 'tick', '*/5 * * * *', () => done.push('job'))
  return app
    .get('/about', (c) => {
      const { config, clientAddress } = c.var
      return c.json({
        greeting: config.string('greeting'),
        city: config.string('city'),
        files: host.files.list('conf'),
        clientAddress,
        url: c.req.url,
      })
    })
    .get('/done', (c) => c.json(done))
    .get('/background', (c) => {
      const work = pause(Number(c.req.query('ms'))).then(() => {
        done.push('background')
        c.var.log.info('Background done')
      })
      waitUntil(c, work)
      return c.text('started')
    })
    .get('/slow', async (c) => {
      c.var.log.info('Slow started')
      await pause(Number(c.req.query('ms')))
      return c.text('finished')
    })
    .get('/endless', (c) =>
      c.body(
        new ReadableStream({
          start: (stream) => stream.enqueue(new TextEncoder().encode('data: 1\n\n')),
          pull: () => pause(60_000),
        }),
        200,
        { 'content-type': 'text/event-stream' },
      ),
    )
    .get('/broken', (c) => {
      let chunks = Number(c.req.query('chunks'))
      async function pull(stream) {
        await pause(20)
        if (chunks-- === 0) throw new Error(`Broke after ${c.req.query('chunks')}`)
        stream.enqueue(new Uint8Array(3))
      }
      return c.body(new ReadableStream({ pull }))
    })
    .get('/fetched', (c) => fetch(`http://127.0.0.1:${Number(c.req.query('port'))}/`))
    .get('/redirect', () => Response.redirect('https://example.com/', 307))
    .post('/echo', async (c) => c.text(await c.req.text()))
    .get('/secret', (c) => {
      c.var.log.info('Secret', { user: { password: 'hunter2' } })
      return c.text('logged')
    })
    .get('/socket', echoSocket)
}
