import { Hono } from 'hono'
import { bindForm, t } from 'skep/bind'
import { defineSchema, f } from 'skep/orm'
import { testClient } from 'skep/testing'
import { createViews } from 'skep/view'
import { expect, test } from 'vitest'

const fields = {
  status: f.enum(['open', 'held']).default('held'),
  urgent: f.bool().default(true),
  checked: f.bool().nullable().default(true),
  title: f.string().default('Untitled'),
  note: f.text().nullable().default('None yet'),
  hits: f.int64().default(9007199254740993n),
  price: f.decimal(6, 2).default('1.50'),
  due: f.datetime().default(new Date('2026-06-01T10:00:30.250Z')),
  extra: f.json().default('plain'),
  code: f.string().default(() => 'made'),
  open: f.bool().default(() => true),
  salt: f.bytes().default(Uint8Array.of(1, 2)),
}
const { Ticket } = defineSchema({ Ticket: { id: f.id(), ...fields } }).models
const Type = t.model(Ticket, Object.keys(fields))
const views = createViews({
  form: '<form method="post">{{renderform .Type .Form}}<button>Save</button></form>',
})

async function submit(Form, changes) {
  let value
  const app = new Hono()
    .get('/', (c) => c.html(views.render('form', { Type, Form })))
    .post('/', async (c) => {
      value = (await bindForm(c, Type)).value
      return c.body(null, 204)
    })
  await (await testClient(app).get('/')).submit('Save', changes)
  return value
}

test('a form that is sent untouched gives every default, or leaves it to the model', async () => {
  expect(await submit()).toEqual({
    status: 'held',
    urgent: true,
    checked: true,
    title: 'Untitled',
    note: 'None yet',
    hits: 9007199254740993n,
    price: '1.50',
    due: new Date('2026-06-01T10:00:30.250Z'),
    extra: 'plain',
    code: 'made',
    open: true,
  })
})

test("a stored row's null and false are not replaced by the defaults", async () => {
  const values = { note: null, urgent: false, checked: false, open: false }
  expect(await submit({ values })).toMatchObject(values)
})

test('a patch has no defaults', () => {
  expect(views.render('form', { Type: Type.partial() })).not.toMatch(/Untitled|made| checked>/)
})
