import { createViews } from 'skep/view'
import { describe, expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'
import { render, text } from './render.ts'

const data = {
  hive: { queen: { name: 'Mab' } },
  cells: [5, 6, 7],
  none: null,
  jars: { b: 2, a: 1, Z: 0 },
  größe: 9,
}

test.each([
  ['{{.hive.queen.name}} {{(.hive).queen.name}} {{.größe}}', 'Mab Mab 9'],
  ['{{with .hive.queen}}{{.name}}/{{$.größe}}{{end}}', 'Mab/9'],
  ['{{$q := .hive.queen}}{{$q.name}}', 'Mab'],
  ['{{$n := 0}}{{range .cells}}{{$n = .}}{{end}}{{$n}}', '7'],
  ['{{$n := 1}}{{with 2}}{{$n := .}}{{$n}}{{end}}{{$n}}', '21'],
  ['{{.cells | len | printf "%s-%d" "n"}}', 'n-3'],
  [
    '{{0x1f}} {{0o17}} {{017}} {{0b101}} {{1_000}} {{-2}} {{.5}} {{2e3}} {{0x1p-2}}',
    '31 15 15 5 1000 -2 0.5 2000 0.25',
  ],
  [
    "{{'a'}} {{'\\n'}} {{'🐝'}} {{true}} {{1+2i}} {{9007199254740993}}",
    '97 10 128029 true (1+2i) 9007199254740993',
  ],
  ['{{"\\x41\\101\\xc3\\xa9\\U0001F41D}}"}} {{`a\\n\nb`}}', 'AAé🐝}} a\\n\nb'],
  ['a \n{{- /* }} */ -}}\t b {{- 1 -}} c {{-1}}', 'ab1c -1'],
  ['{{if .none}}a{{else if .absent}}b{{else if .cells}}c{{else}}d{{end}}', 'c'],
  ['{{with .none}}a{{else with .hive.queen}}{{.name}}{{else}}d{{end}}', 'Mab'],
  ['{{range $key, $n := .jars}}{{$key}}{{$n}}{{end}}', 'Z0a1b2'],
  ['{{range 3}}{{.}}{{end}}{{range 0}}x{{else}}-{{end}}{{range .none}}x{{else}}-{{end}}', '012--'],
  ['{{range .cells}}{{if eq . 6}}{{continue}}{{end}}{{.}},{{end}}', '5,7,'],
  ['{{range 2}}{{range $.cells}}{{with eq . 6}}{{break}}!{{end}}{{.}}{{end}};{{end}}', '5;5;'],
  [
    '{{define "n"}}{{$.name}}{{end}}{{template "n" .hive.queen}}{{block "b" 4}}{{.}}{{end}}',
    'Mab4',
  ],
  ['{{define "main"}}itself{{end}}', 'itself'],
  [
    '{{.absent.deeper}} {{.none}} {{.cells}} {{.jars}}',
    '<no value> <no value> [5 6 7] map[Z:0 a:1 b:2]',
  ],
])('%j gives %j', (source, expected) => expect(text(source, data)).toBe(expected))

test('zero, nil and empty values are false', () => {
  const truth = (value) => text('{{if .value}}y{{else}}n{{end}}', { value })
  const falsy = [false, 0, 0n, '', null, undefined, [], {}, new Map(), new Set(), new Uint8Array()]
  expect(falsy.map(truth).join('')).toBe('n'.repeat(falsy.length))
  expect([-1, '0', ' ', [0], { a: 0 }, new Date(0), new (class {})()].map(truth).join('')).toBe(
    'yyyyyyy',
  )
})

test('range takes Maps in key order, Sets and iterables', () => {
  const each = (value) => text('{{range $k, $v := .}}{{$k}}={{$v}} {{end}}', value)
  expect(each(new Map().set(10, 'x').set(9, 'y'))).toBe('9=y 10=x ')
  expect(each(new Set('ba'))).toBe('0=b 1=a ')
  expect(each({ '🐝': 1, '\uff21': 2 })).toBe('\uff21=2 🐝=1 ')
  function* endless() {
    for (let n = 0; ; n++) yield n
  }
  expect(text('{{range .}}{{if eq . 3}}{{break}}{{end}}{{.}}{{end}}', endless())).toBe('012')
})

test('a template can call itself', () => {
  const tree = { name: 'a', kids: [{ name: 'b', kids: [{ name: 'c' }] }] }
  expect(render('<i>{{.name}}{{range .kids}}{{template "main" .}}{{end}}</i>', tree)).toBe(
    '<i>a<i>b<i>c</i></i></i>',
  )
})

test('delimiters can be changed', () => {
  expect(render('{{ x }} <%- .a -%> <%/* c */%>!', { a: 1 }, { delimiters: ['<%', '%>'] })).toBe(
    '{{ x }}1!',
  )
})

describe('members', () => {
  class Bee {
    #name = 'Mab'
    get name() {
      return this.#name
    }
    loud() {
      return this.#name.toUpperCase()
    }
    greet(word) {
      return `${word} ${this.#name}`
    }
  }
  class Queen extends Bee {}

  test('getters, methods and function values are called', () => {
    expect(
      text(
        '{{.name}} {{.loud}} {{.greet "hi"}} {{"yo" | .greet}} {{call .greet "o"}}',
        new Queen(),
      ),
    ).toBe('Mab MAB hi Mab yo Mab o Mab')
    const values = { twice: (n) => n * 2, one: () => 1 }
    expect(text('{{if .twice}}{{call .twice 2}}{{end}} {{.one}} {{call .one}}', values)).toBe(
      '4 1 1',
    )
  })

  test('a Map is read by its keys', () => {
    expect(render('{{.size}}|{{.a}}|{{.get}}', new Map().set('size', 'L').set('a', 1))).toBe('L|1|')
  })

  test.each([
    'constructor',
    '__proto__',
    'prototype',
    'toString',
    'valueOf',
    '__defineGetter__',
    'hasOwnProperty',
  ])('%s is out of reach', (name) => {
    for (const value of [{}, new Queen(), new Map()]) {
      expect(render(`{{.${name}}}{{index . "${name}"}}{{map_get . "${name}"}}`, value)).toBe('')
    }
  })

  test('built-in methods cannot change the data', () => {
    const values = { list: [1], at: new Date(5), query: new URLSearchParams('a=1'), f: (n) => n }
    for (const source of [
      '.list.pop',
      '.at.setTime 0',
      '.query.delete "a"',
      '.f.call',
      '.f.constructor "1"',
    ]) {
      expect(thrownBy(() => render(`{{${source}}}`, values)).code).toBe('TEMPLATE_RENDER')
    }
    expect([values.list, +values.at, `${values.query}`]).toEqual([[1], 5, 'a=1'])
  })

  test('such a key in parsed JSON is only data', () => {
    expect(
      render('{{.constructor}} {{.__proto__}}', JSON.parse('{"constructor":"a","__proto__":"b"}')),
    ).toBe('a b')
  })

  test('a missing key can be made an error', () => {
    const options = { missingKey: 'error' }
    expect(render('{{.none}}{{.unset}}', { none: null, unset: undefined }, options)).toBe('')
    const fault = thrownBy(() => render('{{.titel}}', { title: 'a' }, options))
    expect(fault.code).toBe('TEMPLATE_KEY_MISSING')
    expect(fault.message).toContain('Did you mean "title"?')
  })
})

test('a file renders alike however it was saved', () => {
  const clean = '<p>Grüße\n{{- .a}}\n{{`x\ny`}}</p>\n'
  const utf16 = (source, little) => {
    const view = new DataView(new ArrayBuffer(source.length * 2))
    for (let at = 0; at < source.length; at++) view.setUint16(at * 2, source.charCodeAt(at), little)
    return new Uint8Array(view.buffer)
  }
  const windows = `\ufeff${clean.replaceAll('\n', '\r\n')}`
  const latin = Uint8Array.from(clean, (letter) => letter.charCodeAt(0))
  for (const main of [
    `\ufeff${clean}`,
    new TextEncoder().encode(windows),
    utf16(windows, true),
    utf16(windows, false),
    latin,
  ]) {
    expect(createViews({ main }).render('main', { a: 1 })).toBe('<p>Grüße1\nx\ny</p>\n')
  }
})

test('size is a property of a file, and an entry of a Map', () => {
  const data = { file: new Blob(['abc']), shirt: new Map([['size', 'M']]), none: new Map() }
  expect(text('{{.file.size}} {{.shirt.size}} {{.none.size}}', data)).toBe('3 M <no value>')
})
