// A model while it is put together from a table.
import type { FoundForeignKey, FoundTable } from './introspect.ts'

/** The most characters that the columns of one index may have together, which is MySQL's limit. */
export const maxIndexWidth = 768

/** The field that a column became. */
export interface MappedColumn {
  readonly field: string
  /** What it takes of `maxIndexWidth`. It is undefined for a field that cannot be indexed. */
  readonly width: number | undefined
  /** Whether the column is the field's case-folded copy. */
  readonly isFolded?: boolean
}

export interface ModelDraft {
  readonly name: string
  readonly table: FoundTable
  /** The width of its primary key in an index. */
  readonly keyWidth: number
  /** The source code of each field, by its name. */
  readonly fields: Map<string, string>
  /** By the names of the columns. */
  readonly columns: Map<string, MappedColumn>
  /** The names of its fields and of both sides of its relations. */
  readonly takenNames: Set<string>
  /**
   * Names that several indexes or tables have, in lower case. MySQL allows it, a schema does not.
   */
  readonly sharedIndexNames: ReadonlySet<string>
}

const isOnly = (columns: readonly (string | undefined)[], column: string) =>
  columns.length === 1 && columns[0] === column

export const isPrimaryKey = (table: FoundTable, column: string): boolean =>
  isOnly(table.primaryKey, column)

export const isUnique = (table: FoundTable, column: string): boolean =>
  isPrimaryKey(table, column) ||
  table.indexes.some(({ kind, columns }) => kind === 'unique' && isOnly(columns, column))

export const foreignKeyOn = (table: FoundTable, column: string): FoundForeignKey | undefined =>
  table.keys.find(({ columns }) => isOnly(columns, column))

/** The model that a foreign key leads to, if it is of one column and points at that model's key. */
export function targetOf(
  models: readonly ModelDraft[],
  key: FoundForeignKey | undefined,
): ModelDraft | undefined {
  if (key?.columns.length !== 1) return undefined
  const parent = models.find(({ table }) => table.name.toLowerCase() === key.table.toLowerCase())
  if (parent?.table.isView) return undefined
  if (parent && parent.table.primaryKey.length > 1) return undefined
  if (key.references === undefined) return parent
  return parent?.table.primaryKey[0]?.toLowerCase() === key.references.toLowerCase()
    ? parent
    : undefined
}

/** The model that a model's key points at, if that key is a foreign key too. */
function keyTargetOf(models: readonly ModelDraft[], { table }: ModelDraft): ModelDraft | undefined {
  const key = table.keys.find(({ columns }) => columns.every((name) => isPrimaryKey(table, name)))
  return targetOf(models, key)
}

/** Whether a model's key is a relation that, through the keys of other models, leads back to it. */
export function keyLeadsToItself(models: readonly ModelDraft[], model: ModelDraft): boolean {
  const reached = new Set([model])
  for (const each of reached) {
    const parent = keyTargetOf(models, each)
    if (parent === model) return true
    if (parent) reached.add(parent)
  }
  return false
}

/**
 * What a relation to this model takes in an index. A key that is a relation has its target's type.
 */
export function relationWidth(models: readonly ModelDraft[], target: ModelDraft): number {
  const parent = keyLeadsToItself(models, target) ? undefined : keyTargetOf(models, target)
  return parent ? relationWidth(models, parent) : target.keyWidth
}
