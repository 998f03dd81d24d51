import { runJob, schedule } from 'skep'
import { expect, test } from 'vitest'
import { parseCron } from '../../src/app/cron.ts'
import { appWith } from '../support/apps.ts'

test('a job runs through the middleware above it, and no request can start it', async () => {
  const { app } = appWith()
  const seen = []
  app.use((c, next) => {
    c.set('db', 'the database')
    return next()
  })
  schedule(app, 'tidy', '0 3 * * *', (c) => seen.push(c.var.db))
  for (const method of ['GET', 'POST', 'NOTIFY']) {
    expect((await app.request('/.jobs/tidy', { method })).status).toBe(404)
  }
  await runJob(app, 'tidy')
  expect(seen).toEqual(['the database'])
})

test('a job that fails, or is never reached, is an error', async () => {
  const { app, logs } = appWith()
  schedule(app, 'broken', '* * * * *', () => JSON.parse('{'))
  app.use(async (c) => c.redirect('/login'))
  schedule(app, 'guarded', '* * * * *', () => {})
  await expect(runJob(app, 'broken')).rejects.toThrow('The job "broken" failed')
  expect(logs[0].error.name).toBe('SyntaxError')
  await expect(runJob(app, 'guarded')).rejects.toThrow('turned away before it ran')
  await expect(runJob(app, 'other')).rejects.toThrow('No job is named "other"')
  expect(() => schedule(app, 'broken', '* * * * *', () => {})).toThrow('cannot name a job')
})

test.each([
  ['*/15 * * * *', '2024-01-01T10:45Z', '2024-01-01T10:46Z'],
  ['5/20 9-17 * * *', '2024-01-01T17:25Z', '2024-01-01T18:25Z'],
  ['0 0 * * MON-fri', '2024-01-05T00:00Z', '2024-01-06T00:00Z'],
  ['0 0 1,15 feb *', '2024-02-15T00:00Z', '2024-03-15T00:00Z'],
])('%s is due at %s and not at %s', (cron, due, other) => {
  expect([due, other].map((time) => parseCron(cron)(new Date(time)))).toEqual([true, false])
})

test.each([
  ['* * * *', 'five fields'],
  ['60 * * * *', 'minute takes 0 to 59'],
  ['*/0 * * * *', 'minute'],
  ['0 0 * * 1', 'weekday takes names'],
  ['0 0 1 * MON', 'a day and a weekday together'],
])('%s is refused', (cron, why) => {
  expect(() => schedule(appWith().app, 'job', cron, () => {})).toThrow(why)
})
