import { expect, test } from 'vitest'
import { decodeFile, decodeText } from '../../src/base/text.ts'

const utf16le = (text) =>
  new Uint8Array(Uint16Array.from(text, (letter) => letter.charCodeAt(0)).buffer)
const swapped = (bytes) => bytes.map((_, index) => bytes[index ^ 1])

test.each([
  ['UTF-8', new TextEncoder().encode('Zoë €5')],
  ['UTF-8 with a mark', new TextEncoder().encode('\ufeffZoë €5')],
  ['UTF-16LE with a mark', utf16le('\ufeffZoë €5')],
  ['UTF-16BE with a mark', swapped(utf16le('\ufeffZoë €5'))],
  ['UTF-16LE', utf16le('Zoë €5')],
  ['UTF-16BE', swapped(utf16le('Zoë €5'))],
  ['Windows-1252', Uint8Array.of(0x5a, 0x6f, 0xeb, 0x20, 0x80, 0x35)],
  ['a string with a mark', '\ufeffZoë €5'],
])('reads %s', (_, source) => {
  expect(decodeText(source, 'a.txt')).toBe('Zoë €5')
})

test('refuses bytes that break the declared charset, naming the source', () => {
  expect(() => decodeText(Uint8Array.of(0xeb), 'The body', 'utf-8')).toThrow(
    'The body is not valid utf-8',
  )
  expect(() => decodeText(Uint8Array.of(0xff, 0xfe, 0, 0), 'a.txt')).toThrow('a.txt is in utf-32le')
})

test('gives every line ending of a file as a line feed', () => {
  expect(decodeFile('a\r\nb\rc\nd\r\r\ne', 'a.txt')).toBe('a\nb\nc\nd\ne')
})

test('refuses UTF-8 with a stray byte, naming its line', () => {
  const bytes = Uint8Array.of(...new TextEncoder().encode('Zoë\r\ncaf'), 0xe9)
  expect(() => decodeText(bytes, 'a.txt')).toThrow(
    'a.txt is partly UTF-8, but line 2 has a byte that is not',
  )
})

test("refuses another alphabet's code page, where it would garble every letter", () => {
  const cyrillic = Uint8Array.of(0xcf, 0xf0, 0xe8, 0xe2, 0xe5, 0xf2)
  expect(() => decodeText(cyrillic, 'a.txt')).toThrow(
    'a.txt is not UTF-8, and does not look like Windows-1252',
  )
})

const bytesOf = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0))

test.each([
  ['Shift-JIS katakana', '\x83n\x83j\x81['],
  ['Shift-JIS kanji', '\x93\xfa\x96{'],
  ['EUC-JP', '\xc6\xfc\xcb\xdc'],
  ['ISO-2022-JP', '\x1b$BF|K\\\x1b(B'],
  ['one GBK character', '\xd6\xd0'],
  ['Big5', '\xa5x\xc6W'],
  ['EUC-KR', '\xc7\xd1'],
])('refuses %s', (_, word) => {
  expect(() => decodeText(bytesOf(`name = ${word}\n`), 'a.conf')).toThrow(/^a\.conf .*Use UTF-8/)
})

test.each([
  ['\xc9l\xe9a', 'Éléa'],
  ['informa\xe7\xf5es', 'informações'],
  ['\x93N\xe1r\xfa\x94', '“Nárú”'],
  ['\xab\xc0 la carte\x85\xbb', '«À la carte…»'],
  ['\x80{{.Price}}', '€{{.Price}}'],
])('still reads the Western text %#', (saved, text) => {
  expect(decodeText(bytesOf(`name = ${saved}\n`), 'a.conf')).toBe(`name = ${text}\n`)
})
