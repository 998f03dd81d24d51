// Makes objects from the cells of a result.
import type { Row } from '../resolve/query.ts'
import { decoderFor } from '../schema/decode.ts'
import type { Layout } from '../sql/compile/layout.ts'

/** A row whose relation another statement loads, and the key that it is matched by. */
export type Owner = readonly [row: Row, key: unknown]

/** `owners` has a list for each such relation, to which the mapper adds the rows that it makes. */
type Mapper = (cells: ArrayLike<unknown>, zone: string, owners: readonly Owner[][]) => Row

function buildMapper(layout: Layout): Mapper {
  const values = layout.values.map((value) => ({ ...value, decode: decoderFor(value.type) }))
  const joins = layout.joins.map((join) => ({ ...join, map: buildMapper(join.layout) }))
  const loads = layout.loads.map((load) => ({ ...load, decode: decoderFor(load.type) }))
  // Copying an object that has every key is faster than adding the keys one by one.
  const blank: Row = Object.fromEntries([...values, ...joins].map(({ name }) => [name, null]))
  return (cells, zone, owners) => {
    const row = { ...blank }
    for (const { name, cell, decode } of values) {
      const value = cells[cell]
      if (value !== null) row[name] = decode ? decode(value, zone) : value
    }
    for (const { name, presence, map } of joins) {
      if (cells[presence] !== null) row[name] = map(cells, zone, owners)
    }
    for (const { index, cell, decode } of loads) {
      const key = cells[cell]
      owners[index]?.push([row, decode && key !== null ? decode(key, zone) : key])
    }
    return row
  }
}

const mappers = /* @__PURE__ */ new WeakMap<Layout, Mapper>()

/** It is built once for each layout, and so once for each shape of query. */
export function mapperFor(layout: Layout): Mapper {
  let mapper = mappers.get(layout)
  if (!mapper) {
    mapper = buildMapper(layout)
    mappers.set(layout, mapper)
  }
  return mapper
}
