import type { IntegerKind, ModelShape, ValueShape } from '../../base/model-shape.ts'

/** What happens to a row when the row that it points at is deleted. */
export type OnDelete = 'restrict' | 'cascade' | 'setNull'

/** A stored field, as seen at run time. */
export interface FieldInfo extends ValueShape {
  /** Its name in a row: `userId` for the relation `user`. */
  readonly name: string
  readonly column: string
  readonly hidden: boolean
  readonly unique: boolean
  /**
   * Who fills it in: the database (an automatic key), or the clock on creation or on every write.
   */
  readonly generated?: 'key' | 'create' | 'update'
  /** A value, or a function that gives one. */
  readonly default?: unknown
  /** SQL with which the database computes a value that an insert leaves out. */
  readonly databaseDefault?: string
  readonly item?: FieldInfo
  /** For `datetime`: the column holds the time on the clocks of the `timeZone` option. */
  readonly local?: boolean
  /** For a foreign key: the name of its relation. */
  readonly relation?: string
}

/** One side of a relation, as seen at run time. */
export interface RelationInfo {
  readonly name: string
  readonly kind: 'foreignKey' | 'oneToOne' | 'manyToMany'
  /** Whether this is the side that was named by `reverse`. */
  readonly reverse: boolean
  /** The model at the other end, and the relation's name there. */
  readonly target: string
  readonly inverse: string
  readonly many: boolean
  /**
   * Whether it is held in a hidden foreign key, its own or a through model's. Both sides say the
   * same.
   */
  readonly hidden: boolean
  /**
   * The field that holds the key: on this model, or on the target for a reverse side. Not for
   * many-to-many.
   */
  readonly field?: string
  readonly onDelete?: OnDelete
  /** The model that holds the links, if it is one of the schema's. */
  readonly through?: string
}

/** An index of a model. */
export interface IndexInfo {
  readonly name: string
  readonly fields: readonly string[]
  readonly unique: boolean
  readonly ignoreCase: boolean
}

/** A model, as seen at run time. */
export interface ModelInfo<Insert = Record<string, unknown>> extends ModelShape<Insert> {
  readonly table: string
  /** The name of the key field. With a key of several fields, it is the first of them. */
  readonly key: string
  /** The names of all the key's fields. */
  readonly keyFields: readonly string[]
  /** Whether writes are refused and migrations leave it out, as for a view. */
  readonly readOnly: boolean
  readonly values: Readonly<Record<string, FieldInfo>>
  readonly relations: Readonly<Record<string, RelationInfo>>
  readonly indexes: readonly IndexInfo[]
}

// The types below describe the same objects, with the members that only the ORM uses.

/** The part of a field that decides how its values are sent, read and sorted. */
export type ValueType = Pick<
  FieldInfo,
  'kind' | 'precision' | 'scale' | 'local' | 'stored' | 'maxLength' | 'choices'
> & { readonly item?: ValueType }

export interface Column extends FieldInfo {
  readonly model: Model
  readonly item?: Column
  /** The column beside it that holds its case-folded text, for a unique index that ignores case. */
  folded?: Column
  /** Set on such a case-folded column. It has the same `name` as the field that it copies. */
  readonly isFolded?: true
}

/** One join: to the rows whose `to` equals this row's `from`. */
export interface Hop {
  /** Tells it apart from the other hops that start at the same model. */
  readonly id: string
  readonly from: Column
  readonly to: Column
  readonly many: boolean
  /** Whether `from` is the foreign key, and so already holds the value of `to`. */
  readonly forward: boolean
  /** Whether a to-one hop may find no row. */
  readonly optional: boolean
}

export interface Relation extends RelationInfo {
  readonly to: Model
  /** One hop, or for many-to-many one into the links and one out of them. */
  readonly hops: readonly [Hop] | readonly [Hop, Hop]
  /** For many-to-many: the hop from the target model to the link table. */
  readonly toLinks?: Hop
}

export interface Index extends IndexInfo {
  readonly columns: readonly Column[]
}

/** A model's search index, as far as the schema knows it. */
export interface ModelSearch {
  /** The foreign key from the index's table to the model. It cascades, and has no reverse side. */
  readonly reference: Column
}

export interface Model extends ModelInfo {
  key: string
  keyFields: readonly string[]
  /** Set on the table that a many-to-many field makes for its links. */
  isLinkTable?: true
  /** Set on all models of a schema that has a MySQL TIMESTAMP, which follows the session's zone. */
  needsUtcSession?: true
  /** The lookups of the `defaultScope` option. */
  defaultScope?: object
  requireScope?: boolean
  search?: ModelSearch
  readonly values: Record<string, Column>
  readonly relations: Record<string, Relation>
  readonly indexes: Index[]
  readonly columns: Column[]
  /** The key's first column, which is never null. It names a row only if it is the whole key. */
  keyColumn: Column
  /** All columns of the primary key. */
  primary: Column[]
}

const integerKinds: ReadonlySet<string> = /* @__PURE__ */ new Set<IntegerKind>([
  'int',
  'int8',
  'int16',
  'int32',
  'int64',
  'uint8',
  'uint16',
  'uint32',
  'uint64',
])

export function isText({ kind }: ValueType): boolean {
  return kind === 'string' || kind === 'text' || kind === 'enum'
}

export function isInteger({ kind }: ValueType): boolean {
  return integerKinds.has(kind)
}

export function isBigInteger({ kind }: ValueType): boolean {
  return kind === 'int64' || kind === 'uint64'
}

export function isNumeric(type: ValueType): boolean {
  return isInteger(type) || type.kind === 'float' || type.kind === 'decimal'
}
