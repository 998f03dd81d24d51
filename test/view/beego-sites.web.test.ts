// What the templates of real Beego sites use beyond the documented functions.
import { createViews } from 'skep/view'
import { expect, test } from 'vitest'

const data = {
  At: new Date('2026-01-31T23:30:00Z'),
  Before: new Date('2026-01-30T22:00:00.500Z'),
  Page: 2,
  Typed: '2',
}
const render = (source) =>
  createViews({ source }, { mode: 'text' }).render('source', data, { timeZone: 'Europe/Oslo' })

test.each([
  ['{{.At.Local.Format "Jan 2 15:04"}}', 'Feb 1 00:30'],
  ['{{.At.UTC.Format "Jan 2 15:04 MST"}}', 'Jan 31 23:30 UTC'],
  ['{{date .At.UTC "H:i"}} {{date .At.UTC.Local "H:i"}}', '23:30 00:30'],
  ['{{.At.Local}}', '2026-02-01 00:30:00 +0100 CET'],
  ['{{(.At.UTC.AddDate 0 1 0).Format "2006-01-02 15:04"}}', '2026-03-03 23:30'],
  ['{{(.At.AddDate 0 6 -1).Format "2006-01-02 15:04 -07"}}', '2026-07-31 00:30 +02'],
  ['{{.At.Sub .Before}} {{.Before.Sub .At}} {{.At.Sub .At}}', '25h29m59.5s -25h29m59.5s 0s'],
  ['{{printf "%.1f" (.At.Sub .Before).Hours}}', '25.5'],
  ['{{gt (.At.Sub .Before) 0}} {{eq (.At.Sub .At) 0}} {{not (.At.Sub .At)}}', 'true true true'],
  ['{{(.Before.Add (.At.Sub .Before)).Equal .At}}', 'true'],
  ['{{add .Page 1}} {{sub .Page 1}} {{add .Typed 1}} {{.Page | mul 10}}', '3 1 3 20'],
  ['{{div 7 2}} {{div -7 2}} {{div 7.5 2}} {{mod 7 2}}', '3 -3 3.75 1'],
  ['{{min 9 (add .Page 2)}} {{max 1 (sub .Page 2)}} {{add 1 2 3}}', '4 1 6'],
  ['{{add 9007199254740991 2}}', '9007199254740993'],
])('%s gives %s', (source, expected) => {
  expect(render(source)).toBe(expected)
})

test.each([
  ['{{div 1 0}}', 'Cannot divide by zero.'],
  ['{{add .Missing 1}}', 'Expected a number, but found nil.'],
  ['{{add "two" 1}}', 'Expected a number, but found a string.'],
  ['{{.At.AddDate 1}}', 'AddDate takes whole numbers, not nil.'],
])('%s fails', (source, message) => {
  expect(() => render(source)).toThrow(message)
})

test("a site's own add replaces the built-in one", () => {
  const funcs = { add: (a, b) => `${a}${b}` }
  expect(createViews({ a: '{{add 1 2}}' }, { funcs }).render('a')).toBe('12')
})
