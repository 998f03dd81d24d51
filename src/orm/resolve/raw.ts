// Splits raw SQL into its text and its values.
import { refuse } from '../errors.ts'
import type { ValueType } from '../schema/model.ts'
import type { RawNode, RawValue } from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'
import { Sql } from './expressions.ts'

type Pieces = RawNode['pieces']

const kindsByType: Record<string, ValueType['kind']> = {
  string: 'text',
  boolean: 'bool',
  bigint: 'int64',
  number: 'float',
}

function kindOf(value: unknown): ValueType['kind'] {
  if (value instanceof Date) return 'datetime'
  if (value instanceof Uint8Array) return 'bytes'
  if (Number.isSafeInteger(value)) return 'int'
  const what = value === undefined ? 'undefined. Use null for NULL' : 'an object. Send JSON as text'
  return kindsByType[typeof value] ?? refuse(`A value in raw SQL is ${what}.`)
}

function valuePieces(context: ResolveContext, value: unknown): Pieces {
  if (value instanceof Sql) return resolveRaw(context, value).pieces
  if (value === null) return [{ slot: context.add(null), form: 'plain' }]
  const kind = kindOf(value)
  const sent = context.encode({ kind, name: 'value', model: { name: 'sql' } }, value)
  let form: RawValue['form'] = 'plain'
  if (Number.isSafeInteger(sent)) form = 'integer'
  if (kind === 'int64') form = 'bigInteger'
  return [{ slot: context.add(sent), form }]
}

function separated(items: readonly Pieces[], separator: string): Pieces {
  return items.flatMap((pieces, index) => (index ? [separator, ...pieces] : pieces))
}

function listPieces(context: ResolveContext, items: readonly unknown[]): Pieces {
  const { lists, maxValues, packsRawLists } = context.backend
  // No spelling of an empty list is right after both IN and NOT IN on every database.
  if (!items.length) {
    refuse(
      'A list in raw SQL is empty, which SQL cannot say. Test for that first, or use an in lookup.',
    )
  }
  const fitsJson = (item: unknown) => typeof item === 'string' || Number.isSafeInteger(item)
  if (lists && packsRawLists && items.length > maxValues && items.every(fitsJson)) {
    const packs = lists
      .pack(items)
      .map((list): Pieces => [{ slot: context.add(list), form: 'list' }])
    return separated(packs, ' UNION ALL ')
  }
  const values = items.map((item) => valuePieces(context, item))
  return separated(values, ', ')
}

export function resolveRaw(context: ResolveContext, sql: Sql): RawNode {
  const strings = sql['~strings']
  if (!Array.isArray(strings)) {
    refuse('Raw SQL is a tagged template, so that values stay apart: write sql`…`.')
  }
  const pieces = strings.flatMap((text, index): Pieces => {
    if (typeof text !== 'string' || text.includes('\0')) {
      refuse('Raw SQL holds NUL or a broken escape.')
    }
    if (index === 0) return [text]
    const value = sql['~values'][index - 1]
    const before = Array.isArray(value) ? listPieces(context, value) : valuePieces(context, value)
    return [...before, text]
  })
  return { node: 'raw', pieces, key: sql['~key'] }
}
