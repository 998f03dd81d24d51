import type { Bytes } from '../../base/bytes.ts'
import { checkLimit } from '../core/limits.ts'
import type { BindingSettings } from '../core/settings-types.ts'
import type { Upload } from '../files/upload.ts'
import { checkedText, type DecodedText } from './charset.ts'

/** One value of a key. */
export interface Value extends DecodedText {
  /** As it was sent: percent-encoded text, or the bytes of a part. */
  readonly raw?: string | Bytes
  /** Set for a file, whose `text` is empty. */
  readonly file?: Upload
  /**
   * For a part with a Content-Type and no file name, which is text or a file as its declared type
   * says.
   */
  readonly asFile?: () => Upload
  /** For a part that is marked as JSON: its text. */
  readonly readJson?: () => string
}

/**
 * How a type reads text.
 * - `text` keeps it as it is, so blank text is a value.
 * - `scalar` parses one small value from it, such as a number.
 * - `compound` is a list, an object, bytes or a file, and is never split at commas as a list's
 *   item.
 */
export type Kind = 'text' | 'scalar' | 'compound'

/** As much of a type as the readers of lists and objects need. */
export interface TypeOutline {
  readonly kind: Kind
  /** An object's keys. */
  readonly names?: readonly string[]
  /** Whether it is a file or bytes, for which a JSON part is content and is not parsed. */
  readonly binary?: boolean
}

/**
 * Untyped text under one key, with the keys below it. The declared type later decides whether that
 * is a scalar, a list or an object, so a value's shape never depends on how it was spelled.
 */
export class Field {
  readonly values: Value[]
  /** From `k.a`, `k[a]` and `k[0]`. */
  children: Map<string, Field> | undefined
  /** From `k[]`. */
  appended: Field[] | undefined
  /** For a format that can mark a value as null. */
  declare isNull?: boolean

  /**
   * On a root: how many fields are below it. Each level of a key counts, since each takes memory.
   */
  #size = 0

  constructor(value?: Value) {
    this.values = value ? [value] : []
  }

  get nested(): boolean {
    return this.children !== undefined || this.appended !== undefined
  }

  /** The text of the first value, unless that is a file. Throws a 400 if it is garbled. */
  get text(): string | undefined {
    const value = this.values[0]
    return value && !value.file ? checkedText(value) : undefined
  }

  /** The first value that is a file, or else the first value if it can be read as one. */
  get file(): Upload | undefined {
    return this.values.find((value) => value.file)?.file ?? this.values[0]?.asFile?.()
  }

  isBlank(_kind: Kind): boolean {
    return (
      !this.nested &&
      this.values.length > 0 &&
      this.values.every((value) => !value.file && !value.text.trim())
    )
  }

  /** For a format that writes lists in its own way: the items. */
  asList?(item: TypeOutline): unknown[] | undefined
  /** For a format with its own idea of what an undeclared value is: that value. */
  asData?(): unknown

  find(path: readonly string[]): Field | undefined {
    let field: Field | undefined = this
    for (const name of path) field = field?.children?.get(name)
    return field
  }

  /** On a root: files a value under a key such as `a.b[0]`. */
  add(key: string, value: Value, settings: BindingSettings): void {
    const path = splitKey(key, settings.maxDepth)
    checkLimit(path.length, settings, 'maxDepth')
    let field: Field = this
    for (let index = 0; index < path.length; index++) {
      const name = path[index]
      field = name ? field.#child(name) : field.#append(path.slice(index + 1))
      const isNew = field.values.length === 0 && !field.nested
      if (isNew) this.#size++
    }
    checkLimit(this.#size, settings, 'maxKeys')
    field.values.push(value)
  }

  #child(name: string): Field {
    this.children ??= new Map()
    let child = this.children.get(name)
    if (!child) {
      child = new Field()
      this.children.set(name, child)
    }
    return child
  }

  /** `k[].a=1&k[].b=2` fills one item; the next begins when a key comes again. */
  #append(rest: readonly string[]): Field {
    this.appended ??= []
    const last = this.appended.at(-1)
    if (last && !last.find(rest)) return last
    const item = new Field()
    this.appended.push(item)
    return item
  }
}

/** The names in `a.b[0][c]`, with '' for `[]`. A key of any other shape is one name. */
export function splitKey(key: string, maxDepth = Infinity): string[] {
  if (!key.includes('.') && !key.includes('[')) return [key]
  const step = /(?:^|\.)([^.[]+)|\[([^\]]*)\]/y
  const path: string[] = []
  while (step.lastIndex < key.length && path.length <= maxDepth) {
    const match = step.exec(key)
    if (!match) return [key]
    path.push(match[1] ?? match[2] ?? '')
  }
  return path
}

export function textField(text: string | undefined): Field | undefined {
  return text === undefined ? undefined : new Field({ text })
}
