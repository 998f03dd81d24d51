// Reads a locale file. Its rules are not those of app.conf: Beego reads the two with different
// libraries, and here keys keep their case, and nothing comes from the environment.
import { SkepError } from '../base/errors.ts'
import { decodeFile } from '../base/text.ts'
import { addText, fullKey, type TextTable } from './texts.ts'

const sectionLine = /^\[([^\]]*)\]\s*(?:[#;].*)?$/s
const quotedKey = /^("""|"|`)(.+?)\1\s*[=:]/s
const plainKey = /^([^=:]+)[=:]/
const quotedValue = /^(?:"[^"]*"|'[^']*')$/
const reference = /%\(([^()]+)\)s/g

/** A few references that each repeat the one before could otherwise fill the memory. */
const maxReferredLength = 10_000

class LocaleReader {
  readonly #name: string
  readonly #lines: string[]
  readonly #table: TextTable = new Map()
  #section = ''
  #linesRead = 0

  constructor(text: string, name: string) {
    this.#name = name
    this.#lines = text.split('\n')
  }

  read(): TextTable {
    for (let line = this.#next(); line !== undefined; line = this.#next()) {
      this.#readLine(line.trimStart())
    }
    return this.#table
  }

  #next(): string | undefined {
    return this.#lines[this.#linesRead++]
  }

  #refuse(problem: string, line = this.#linesRead): never {
    throw new SkepError('LOCALE_INVALID', `${this.#name}:${line}: ${problem}`)
  }

  #readLine(line: string): void {
    // DOS editors end a file with Ctrl-Z.
    if (line === '' || line === '\x1a' || /^[#;]/.test(line)) return
    const section = sectionLine.exec(line)?.[1]?.trim()
    if (section !== undefined) {
      this.#section = section === 'DEFAULT' ? '' : section
      return
    }
    const match = quotedKey.exec(line) ?? plainKey.exec(line)
    const key = match?.at(-1)?.trim()
    if (!match || !key) {
      this.#refuse('This line is not "key = text", a [section], or a comment that starts with ;.')
    }
    const text = this.#readValue(line.slice(match[0].length).trimStart())
    addText(this.#table, this.#section, key, this.#withReferences(text))
  }

  #readValue(start: string): string {
    const quote = ['"""', '`'].find((mark) => start.startsWith(mark))
    if (quote) return this.#readUntil(quote, start.slice(quote.length))
    let text = start.trim()
    while (text.endsWith('\\')) {
      const more = this.#next()?.trim() ?? ''
      text = text.slice(0, -1) + more
    }
    return quotedValue.test(text) ? text.slice(1, -1) : text
  }

  /** The text up to the last `quote` of the first line that has one. */
  #readUntil(quote: string, start: string): string {
    const firstLine = this.#linesRead
    const lines: string[] = []
    for (let line: string | undefined = start; line !== undefined; line = this.#next()) {
      const end = line.lastIndexOf(quote)
      if (end >= 0) return [...lines, line.slice(0, end)].join('\n')
      lines.push(line)
    }
    this.#refuse(
      `This text starts with ${quote} and never ends. Close it with ${quote}.`,
      firstLine,
    )
  }

  /** `%(name)s` is the text of an earlier key, outside sections or in this one. */
  #withReferences(text: string): string {
    return text.replace(reference, (written, key: string) => {
      const forms =
        this.#table.get(fullKey('', key)) ?? this.#table.get(fullKey(this.#section, key))
      const referred = forms?.get('other')
      if (referred === undefined) {
        this.#refuse(`${written} names no key above it. Define "${key}" first.`)
      }
      if (referred.length > maxReferredLength) {
        this.#refuse(
          `${written} names a text of over ${maxReferredLength} characters. Write it out.`,
        )
      }
      return referred
    })
  }
}

export function readLocaleFile(bytes: Uint8Array, name: string): TextTable {
  return new LocaleReader(decodeFile(bytes, name), name).read()
}
