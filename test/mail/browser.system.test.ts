import { once } from 'node:events'
import { serve } from '@hono/node-server'
import { mail } from 'skep/mail'
import { expect, onTestFinished, test } from 'vitest'
import { appWith } from '../support/apps.ts'
import { findChromium, launchChromium } from '../support/browser.ts'

const chromium = findChromium('the test of caught mail in a browser')

const dot = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'

test.skipIf(!chromium)('caught mail is read in a browser, and runs nothing', async () => {
  const reached = []
  const { app } = appWith('runmode = dev')
  app.use(mail({ transport: () => expect.unreachable(), from: 'app@example.com' }))
  app.get('/reached/:how', (c) => c.text(`${reached.push(c.req.param('how'))}`))
  app.post('/', async (c) => {
    const html = `<!doctype html><h1>Welcome</h1><img id="logo" src="cid:logo" alt="">
      <script>document.body.append('script ran'); fetch('/reached/script')</script>
      <img src="/reached/image" alt="" onerror="document.body.append('handler ran')">
      <meta http-equiv="refresh" content="0; url=/reached/refresh">
      <a href="/reached/link">Confirm</a>`
    const attachments = [
      { filename: 'logo.svg', content: dot, type: 'image/svg+xml', contentId: 'logo' },
    ]
    const message = { to: 'ann@example.com', subject: 'Hello', text: 'Hi', html, attachments }
    return c.json(await c.var.mail.send(message))
  })
  const { id } = await (await app.request('/', { method: 'POST' })).json()

  const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' })
  onTestFinished(() => server.close())
  await once(server, 'listening')
  const browser = await launchChromium(chromium)
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  const inbox = `http://127.0.0.1:${server.address().port}/.mail`

  await page.goto(inbox)
  await page.getByRole('link', { name: 'Hello' }).click()
  const frame = page.frameLocator('iframe')
  expect(await frame.locator('body').innerText()).toMatch(/^Welcome\s+Confirm$/)
  await expect.poll(async () => (await frame.locator('#logo').boundingBox()).width).toBe(7)
  const opened = page.waitForEvent('popup')
  await frame.getByRole('link').click()
  await (await opened).waitForLoadState()

  await page.goto(`${inbox}/${id}/html`)
  expect(await page.locator('body').innerText()).not.toContain('ran')
  expect(await page.evaluate('window.origin')).toBe('null')
  expect(reached).toEqual(['link'])
})
