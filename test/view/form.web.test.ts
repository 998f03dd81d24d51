import { t } from 'skep/bind'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { render } from './render.ts'

const draw = (Type, Form?, options?) =>
  render('{{renderform .Type .Form}}', { Type, Form }, options)

test('a field has a label, a hint, its text and its error, all escaped and linked', () => {
  const type = z.object({
    name: z.string().min(2).max(9).meta({ title: 'Who <', description: 'As shown' }),
  })
  expect(draw(type, { values: { name: '">' }, errors: { name: 'Too <short>' } })).toBe(
    '<div class="field"><label for="field-name">Who &lt;</label>' +
      '<input type="text" id="field-name" name="name" required aria-invalid="true"' +
      ' aria-describedby="field-name-hint field-name-error" minlength="2" maxlength="9" value="&#34;&gt;">' +
      '<p class="hint" id="field-name-hint">As shown</p><p class="error" id="field-name-error">Too &lt;short&gt;</p></div>\n',
  )
})

test.each([
  [t.string().email(), 'type="email"'],
  [t.string().url(), 'type="url"'],
  [t.int8().optional(), 'type="number" id="field-a" name="a" min="-128" max="127">'],
  [t.float(), 'step="any"'],
  [t.int64(), 'inputmode="numeric"'],
  [t.decimal(), 'inputmode="decimal"'],
  [t.date().nullable(), 'type="date" id="field-a" name="a">'],
  [t.array(t.file()), 'type="file" id="field-a" name="a" required multiple'],
  [t.enum(['x', 'y']).default('y'), '<option value="y" selected>'],
  [t.bool().default(true), 'value="true" checked'],
  [z.int().positive().nullable(), 'name="a" min="1">'],
  [z.union([z.literal(1), z.literal(2)]), '<option value="2">'],
  [t.object({ postCode: t.string() }), '<label for="field-a.postCode">Post code</label>'],
])('control %# has %2$s', (type, expected) => {
  expect(draw(type instanceof z.ZodType ? z.object({ a: type }) : t.object({ a: type }))).toContain(
    expected,
  )
})

test('passwords are never sent back, marked or not', () => {
  const type = t.object({ pin: t.string().password(), newPassword: t.string() })
  const html = draw(type, { values: { pin: 'secret', newPassword: 'secret' } })
  expect(html.match(/type="password"/g)).toHaveLength(2)
  expect(html).not.toContain('secret')
})

test('a form that came back keeps what was typed', () => {
  const type = t.object({
    on: t.bool().default(true),
    age: t.int(),
    tags: t.array(t.string()),
    items: t.array(t.object({ qty: t.int() })),
  })
  const values = { age: 'ten', tags: ['a', 'b'], 'items.0.qty': '1', 'items.3.qty': '4' }
  const html = draw(type, {
    values,
    errors: { '': 'Try again', 'tags.1': 'No b', 'items.3.qty': 'Too many' },
  })
  expect(html).not.toContain('checked')
  expect(html).toMatch(/type="text" id="field-age"[^>]*value="ten"/)
  expect(html).toMatch(
    /Try again.*value="a".*value="b".*No b.*name="items.3.qty"[^>]*value="4".*Too many/s,
  )
})

test("a stored time is shown on the app's clock", () => {
  const html = draw(
    t.object({ at: t.datetime() }),
    { values: { at: new Date(0) } },
    { timeZone: 'Asia/Tokyo' },
  )
  expect(html).toContain('value="1970-01-01T09:00:00"')
})

test('a type that contains itself is drawn once', () => {
  const type = z.object({
    name: z.string(),
    get parent() {
      return type.optional()
    },
  })
  expect(draw(type).match(/<input/g)).toHaveLength(1)
})

test("zod's dates and bigints have controls, though JSON Schema cannot name them", () => {
  const html = draw(z.object({ at: z.date(), id: z.bigint() }), {
    values: { at: new Date(0), id: 2n ** 60n },
  })
  expect(html).toMatch(/type="datetime-local"[^>]*value="1970-01-01T00:00:00"/)
  expect(html).toContain('inputmode="numeric" value="1152921504606846976"')
})

test("a stored row's nested values are all shown, so that saving it loses none", () => {
  const type = t.object({
    home: t.object({ city: t.string() }),
    items: t.array(t.object({ qty: t.int() })),
    extra: t.json(),
  })
  const html = draw(type, {
    values: { home: { city: 'Oslo' }, items: [{ qty: 4 }, { qty: 5 }], extra: [1, 2] },
  })
  expect(html).toMatch(/name="home.city"[^>]*value="Oslo"/)
  expect(html).toMatch(/name="items.0.qty"[^>]*value="4".*name="items.1.qty"[^>]*value="5"/s)
  expect(html).toContain('[1,2]')
})
