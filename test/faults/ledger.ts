import { createApp } from 'skep'
import { add, database, defineSchema, f, subtract } from 'skep/orm'

// Nothing makes a label unique, so a write that is applied twice shows.
export const schema = defineSchema({
  Account: { id: f.id(), balance: f.decimal(12, 2) },
  Entry: { id: f.id(), label: f.string(40), part: f.int().default(0) },
})

export function ledger(host, driver, { timeout, log } = {}) {
  const entries = (on, label, length) =>
    Array.from({ length }, (_, part) => on.Entry.insert({ label, part }))
  return createApp(host, { log })
    .use(database(schema, driver, { timeout }))
    .get('/read', async (c) =>
      c.json(await Promise.all([c.var.db.Entry.count(), c.var.db.Account.count()])),
    )
    .post('/write/:label', async (c) => c.json(await c.var.db.Entry.insert(c.req.param())))
    .post('/batch/:label/:parts', async (c) => {
      const { label, parts } = c.req.param()
      return c.json((await c.var.db.batch((b) => entries(b, label, Number(parts)))).length)
    })
    .post('/transaction/:label/:parts', async (c) => {
      const { label, parts } = c.req.param()
      return c.json(
        (await c.var.db.transaction((tx) => Promise.all(entries(tx, label, Number(parts))))).length,
      )
    })
    .post('/transfer/:from/:to/:amount', async (c) => {
      const [from, to, amount] = [
        Number(c.req.param('from')),
        Number(c.req.param('to')),
        c.req.param('amount'),
      ]
      await c.var.db.batch((b) => {
        const debit = b.Account.filter({ id: from, balance__gte: amount }).update(
          { balance: subtract(amount) },
          { expect: 1 },
        )
        const credit = b.Account.filter({ id: to }).update({ balance: add(amount) }, { expect: 1 })
        // Rows are locked in the order of their keys, so that no two transfers deadlock.
        return from < to ? [debit, credit] : [credit, debit]
      })
      return c.body(null, 204)
    })
}
