import { type Decoder, decoderFor } from '../schema/decode.ts'
import type { Layout } from '../sql/compiler.ts'

export type Row = Record<string, unknown>

/** For each relation left to another statement: the rows that wait for it, each with the key it is matched by. */
export type Waiting = [row: Row, key: unknown][][]

export type Mapper = (cells: ArrayLike<unknown>, zone: string, waiting: Waiting) => Row

const same: Decoder = (cell) => cell

/** Makes objects from rows. It is built once for each shape of query. */
export function mapperFor(layout: Layout): Mapper {
  const values = layout.values.map(({ name, cell, type }) => ({
    name,
    cell,
    decode: decoderFor(type),
  }))
  const joins = layout.joins.map(({ name, presence, layout: inner }) => ({
    name,
    presence,
    map: mapperFor(inner),
  }))
  const loads = layout.loads.map(({ index, cell, type }) => ({
    index,
    cell,
    decode: decoderFor(type) ?? same,
  }))
  // Copying an object that has every key is faster than adding the keys one by one.
  const blank: Row = Object.fromEntries([...values, ...joins].map(({ name }) => [name, null]))
  return (cells, zone, waiting) => {
    const row = { ...blank }
    for (const { name, cell, decode } of values) {
      const value = cells[cell]
      if (value !== null) row[name] = decode ? decode(value, zone) : value
    }
    for (const { name, presence, map } of joins) {
      if (cells[presence] !== null) row[name] = map(cells, zone, waiting)
    }
    for (const { index, cell, decode } of loads) {
      waiting[index]?.push([row, cells[cell] === null ? null : decode(cells[cell], zone)])
    }
    return row
  }
}
