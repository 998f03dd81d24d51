import { expect, onTestFinished, test } from 'vitest'
import { bundleWorker, startServer, startWorker } from '../support/runtimes.ts'

async function start(runtime) {
  if (runtime !== 'workerd') return startServer(runtime, `test/i18n/site/${runtime}.ts`)
  const bundle = await bundleWorker('test/i18n/site/wrangler.toml')
  onTestFinished(bundle.remove)
  return startWorker(bundle)
}

test.each(['node', 'deno', 'workerd'])(
  '%s reads locale files, and reports what its Intl lacks',
  async (runtime) => {
    const server = await start(runtime)
    onTestFinished(() => server.stop())
    const read = async (path) =>
      (await fetch(server.url + path, { headers: { 'accept-language': 'cy-GB' } })).text()

    expect(await read('/')).toBe('cy: Helô, Ada! few 3\n')
    expect(await read('/?lang=en')).toBe('en-US: Hello, Ada! 3 bees\n')
    expect(JSON.parse(await read('/nowhere')).title).toBe('Heb ei ganfod')

    const hasWelshDates = (await read('/month')) === 'Ionawr'
    await server.printed('/month')
    expect(server.output().includes('no date formats or number formats for cy')).toBe(
      !hasWelshDates,
    )
  },
)
