import { testClient } from 'skep/testing'
import { expect, onTestFinished, test } from 'vitest'
import { bundleWorker, launch, startWorker } from '../support/runtimes.ts'

test('the smallest app answers on workerd', async () => {
  const bundle = await bundleWorker('examples/hello/wrangler.toml')
  const server = await startWorker(bundle)
  onTestFinished(() => server.stop().then(bundle.remove))
  expect((await testClient(server.url).get('/')).text).toBe('Hello from skep')
})

test('a plain Hono app counts visits', async () => {
  const server = launch('node', 'examples/hello/plain-hono.ts')
  onTestFinished(() => server.stop())
  await server.printed('Listening')
  const client = testClient(/http\S+/.exec(server.output())[0])
  await client.get('/')
  expect((await client.get('/')).text).toBe('This is your visit number 2')
})
