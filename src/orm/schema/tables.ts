// The schema as plain data, which is all that DDL and migrations look at.
import { toHex } from '../../base/bytes.ts'
import type { ValueKind } from '../../base/model-shape.ts'
import { catalogOf } from './define.ts'
import { storedColumns } from './indexes.ts'
import { hasCompositeKey } from './keys.ts'
import type { Column, Model, OnDelete } from './model.ts'
import { foreignKeyName } from './names.ts'
import { storable } from './values.ts'

export interface ColumnDescription {
  readonly name: string
  readonly kind: ValueKind
  readonly nullable: boolean
  readonly maxLength?: number
  readonly precision?: number
  readonly scale?: number
  readonly choices?: readonly string[]
  readonly local?: true
  readonly stored?: Column['stored']
  /** For an array. */
  readonly item?: ColumnDescription
  readonly autoIncrement?: true
  /** A default as SQL. */
  readonly databaseDefault?: string
  /**
   * A constant default. Big integers, decimals, times and JSON are text, and bytes are hexadecimal.
   */
  readonly default?: string | number | boolean
  /** The column whose case-folded text this one holds. */
  readonly foldOf?: string
}

export interface IndexDescription {
  readonly name: string
  readonly columns: readonly string[]
  readonly unique: boolean
}

export interface ForeignKeyDescription {
  readonly name: string
  readonly column: string
  readonly table: string
  readonly references: string
  readonly onDelete: OnDelete
}

export interface TableDescription {
  readonly name: string
  readonly columns: readonly ColumnDescription[]
  readonly primaryKey: readonly string[]
  /**
   * Set where a model lists its key's fields. That tells its table from an automatic link table.
   */
  readonly listsKey?: true
  readonly indexes: readonly IndexDescription[]
  readonly foreignKeys: readonly ForeignKeyDescription[]
}

function describeColumn(column: Column): ColumnDescription {
  const { kind, nullable, maxLength, precision, scale, choices } = column
  const constant =
    column.default === undefined || typeof column.default === 'function'
      ? null
      : storable(column, column.default)
  const description = {
    name: column.column,
    kind,
    nullable,
    maxLength,
    precision,
    scale,
    choices,
    local: column.local || undefined,
    stored: column.stored,
    item: column.item && { ...describeColumn(column.item), name: 'item' },
    databaseDefault: column.databaseDefault,
    autoIncrement: column.generated === 'key' || undefined,
    default: constant instanceof Uint8Array ? toHex(constant) : (constant ?? undefined),
    foldOf: column.isFolded && column.model.values[column.name]?.column,
  }
  // The round trip drops what is undefined.
  return JSON.parse(JSON.stringify(description))
}

function describeTable(model: Model): TableDescription {
  const namesOf = (columns: readonly Column[]) => columns.map(({ column }) => column)
  const keys = Object.values(model.relations).filter(
    ({ hops, to }) => hops[0].forward && !to.readOnly,
  )
  return {
    name: model.table,
    columns: storedColumns(model).map(describeColumn),
    primaryKey: namesOf(model.primary),
    ...(hasCompositeKey(model) && !model.isLinkTable && { listsKey: true }),
    indexes: model.indexes.map(({ name, columns, unique }) => ({
      name,
      columns: namesOf(columns),
      unique,
    })),
    foreignKeys: keys.map(({ hops: [{ from, to }], onDelete = 'restrict' }) => {
      return {
        name: foreignKeyName(from),
        column: from.column,
        table: to.model.table,
        references: to.column,
        onDelete,
      }
    }),
  }
}

/** The tables of a schema, with link tables and without views. It can be written as JSON. */
export function describeTables(schema: { readonly models: object }): TableDescription[] {
  return catalogOf(schema)
    .tables.filter(({ readOnly }) => !readOnly)
    .map(describeTable)
}
