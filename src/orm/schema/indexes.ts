import { didYouMean } from '../../base/suggest.ts'
import { type Column, isText, type Model } from './model.ts'
import { fitName, schemaFault } from './names.ts'

/** One field, several, or several with a name for the index. */
export type IndexSpec<Name extends string = string> =
  Name | readonly Name[] | { name: string; fields: readonly Name[] }

/** A stored field by its name, or by that of its relation. */
export function findColumn(model: Model, name: string): Column | undefined {
  const hop = model.relations[name]?.hops[0]
  return model.values[name] ?? (hop?.forward ? hop.from : undefined)
}

/**
 * MySQL has the tightest rules for an index, and they apply everywhere so that a schema can move.
 */
export function checkIndexable(model: Model, columns: readonly Column[]): void {
  const subject = columns.map(({ name }) => `${model.name}.${name}`).join(' with ')
  if (columns.some(({ kind }) => kind === 'text' || kind === 'json' || kind === 'bytes')) {
    schemaFault(
      subject,
      'cannot be indexed, since it has no greatest length. Use f.string(length).',
    )
  }
  const width = columns.reduce(
    (sum, column) => sum + (isText(column) ? (column.maxLength ?? 255) : 5),
    0,
  )
  if (width > 768) {
    schemaFault(subject, 'is too long to index. An index holds 768 characters in all.')
  }
}

/** The column that stores a field's case-folded text. SQL cannot fold alike on every database. */
function foldedColumn(column: Column): Column {
  if (!isText(column)) return column
  if (column.databaseDefault) {
    const subject = `${column.model.name}.${column.name}`
    schemaFault(subject, 'has a databaseDefault, whose case skep could not fold.')
  }
  const name = fitName(`${column.column}_folded`)
  column.folded ??= { ...column, column: name, default: undefined, isFolded: true }
  return column.folded
}

export function addIndex(model: Model, spec: IndexSpec, unique: boolean, ignoreCase = false): void {
  const { name, fields } =
    typeof spec === 'object' && 'fields' in spec ? spec : { name: '', fields: [spec].flat() }
  const plain = fields.map(
    (field) =>
      findColumn(model, field) ??
      schemaFault(
        `${model.name}.${field}`,
        `is in an index but is no field.${didYouMean(field, Object.keys(model.values))}`,
      ),
  )
  if (!plain.length || new Set(plain).size < plain.length) {
    schemaFault(model.name, 'has an index with no field, or with one field twice.')
  }
  if (ignoreCase && !plain.some(isText)) {
    schemaFault(`${model.name}.${fields[0]}`, 'is not text, so it has no case.')
  }
  checkIndexable(model, plain)
  const columns = ignoreCase ? plain.map(foldedColumn) : plain
  const nameParts = [model.table, ...columns.map(({ column }) => column), unique ? 'key' : 'idx']
  const made = name || fitName(nameParts.join('_'))
  const isRepeat = model.indexes.some(
    (index) => index.name === made && index.columns[0] === columns[0],
  )
  if (!name && isRepeat) return
  model.indexes.push({
    name: made,
    fields: plain.map((column) => column.name),
    unique,
    ignoreCase,
    columns,
  })
}

/** Indexes each foreign key that does not already lead an index. */
export function indexForeignKeys(model: Model): void {
  for (const column of model.columns) {
    const leads =
      model.primary[0] === column || model.indexes.some(({ columns }) => columns[0] === column)
    if (column.relation && !leads) addIndex(model, column.name, false)
  }
}

/** The columns of each set of fields that no two rows share, the key first. */
export function uniqueSets(model: Model): (readonly Column[])[] {
  return [
    model.primary,
    ...model.indexes.filter(({ unique }) => unique).map(({ columns }) => columns),
  ]
}

/** All columns of the table: the fields, then the folded copies. */
export function storedColumns(model: Model): Column[] {
  return [...model.columns, ...model.columns.flatMap(({ folded }) => folded ?? [])]
}
