// Turns the tables that `introspect` found into models. Whatever a schema cannot express is left out,
// with a note that says so.
import { pluralize } from '../../base/labels.ts'
import { snakeCase } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'
import { defaultCall } from './defaults.ts'
import type { FoundColumn, FoundForeignKey, FoundTable } from './introspect.ts'
import { type FieldKind, kindOf, quoted } from './kinds.ts'
import { addLinkRelation, addThroughRelation } from './many-to-many.ts'
import {
  foreignKeyOn,
  isPrimaryKey,
  isUnique,
  type MappedColumn,
  type ModelDraft,
  maxIndexWidth,
  targetOf,
} from './model-draft.ts'
import { claimName, fieldName, modelName } from './names.ts'

export interface Drafts {
  readonly dialect: DialectName
  readonly models: readonly ModelDraft[]
  /** A sentence for each thing that is not as the database has it. */
  readonly notes: string[]
}

/** A relation whose field has its name and its place, but whose reverse side has no name yet. */
interface PendingRelation {
  readonly model: ModelDraft
  readonly field: string
  readonly column: FoundColumn
  readonly key: FoundForeignKey
  readonly target: ModelDraft
  /** The calls after the first, such as `.nullable()`. */
  readonly modifiers: string
}

const deleteRules: Record<string, string> = { CASCADE: 'cascade', 'SET NULL': 'setNull' }

/** What a table's primary key takes of `maxIndexWidth`, if fields can be all of its columns. */
function keyWidthOf(dialect: DialectName, table: FoundTable): number | undefined {
  let width = 0
  for (const name of table.primaryKey) {
    const column = table.columns.find((each) => each.name === name)
    const own = column && column.role !== 'computed' && kindOf(dialect, column, true)?.width
    if (typeof own !== 'number') return undefined
    width += own
  }
  return table.primaryKey.length > 0 && width <= maxIndexWidth ? width : undefined
}

function sharedNames(tables: readonly FoundTable[]): Set<string> {
  const all = tables
    .flatMap((table) => [table, ...table.indexes])
    .map(({ name }) => name.toLowerCase())
  return new Set(all.filter((name, index) => all.indexOf(name) !== index))
}

/** A model for each table with a primary key that fields can be, except for plain link tables. */
function startModels(dialect: DialectName, tables: readonly FoundTable[]): ModelDraft[] {
  const names = new Set<string>()
  const sharedIndexNames = sharedNames(tables)
  const start = (table: FoundTable): ModelDraft[] => {
    const keyWidth = keyWidthOf(dialect, table)
    if (keyWidth === undefined) return []
    const name = claimName(names, modelName(table.name))
    return [
      {
        name,
        table,
        keyWidth,
        fields: new Map(),
        columns: new Map(),
        takenNames: new Set(),
        sharedIndexNames,
      },
    ]
  }
  const simple = tables.filter(({ primaryKey }) => primaryKey.length === 1).flatMap(start)
  const isLinkTable = (table: FoundTable) =>
    table.columns.length === 2 &&
    table.columns.every(({ name }) => targetOf(simple, foreignKeyOn(table, name)))
  const composite = tables.filter((table) => table.primaryKey.length > 1 && !isLinkTable(table))
  return [...simple, ...composite.flatMap(start)]
}

/** The field of which a column is the case-folded copy, as `uniqueIgnoringCase` makes one. */
function foldedField(
  { table, columns }: ModelDraft,
  { name, type }: FoundColumn,
): MappedColumn | undefined {
  const source = table.columns.find(
    (column) => `${column.name}_folded` === name && column.type === type,
  )
  const isIndexed = table.indexes.some(
    (index) => index.kind === 'unique' && index.columns.includes(name),
  )
  return source && isIndexed && /char|text/i.test(type) ? columns.get(source.name) : undefined
}

function isIndexed(table: FoundTable, column: string): boolean {
  const hasColumn = (columns: readonly (string | undefined)[]) =>
    columns.includes(column) || columns.includes(`${column}_folded`)
  return (
    table.primaryKey.includes(column) ||
    table.indexes.some(({ kind, columns }) => kind !== 'special' && hasColumn(columns))
  )
}

/** The kind of a column's field, or why it has none. */
function fieldKindOf(
  dialect: DialectName,
  table: FoundTable,
  column: FoundColumn,
): FieldKind | string {
  if (column.role === 'computed') return 'is left out, since the database computes it'
  const kind = kindOf(dialect, column, isIndexed(table, column.name))
  return kind ?? `is left out, since no field has the type ${column.type || '(none)'}`
}

function addField(
  { dialect, models, notes }: Drafts,
  model: ModelDraft,
  column: FoundColumn,
): PendingRelation | undefined {
  const { table } = model
  const note = (text: string) => notes.push(`${table.name}.${column.name} ${text}.`)
  const folded = foldedField(model, column)
  if (folded) {
    model.columns.set(column.name, { ...folded, isFolded: true })
    return undefined
  }
  const kind = fieldKindOf(dialect, table, column)
  if (typeof kind === 'string') {
    note(kind)
    return undefined
  }

  const isKey = isPrimaryKey(table, column.name)
  const key = foreignKeyOn(table, column.name)
  const parent = targetOf(models, key)
  // A primary key cannot be a relation to its own model.
  const target = isKey && parent === model ? undefined : parent
  const isAutomaticKey = isKey && column.role === 'auto' && !target
  // A relation `author` also takes the name `authorId`, for its value.
  const field = target
    ? claimName(model.takenNames, fieldName(column.name).replace(/(?<=.)Id$/, ''), ['', 'Id'])
    : claimName(model.takenNames, fieldName(column.name))
  const defaultSource = column.default && defaultCall(dialect, kind, column.default)
  if (kind.note && !target) note(kind.note)
  if (column.default && !defaultSource) note(`has the default ${column.default}, which is left out`)
  if (column.role === 'auto' && !isKey) {
    note('is counted up by the database, which only a key of one field can be')
  }

  let modifiers = ''
  if (isKey && !isAutomaticKey) modifiers += '.primaryKey()'
  if (column.nullable && !table.primaryKey.includes(column.name)) modifiers += '.nullable()'
  if (defaultSource) modifiers += defaultSource
  if (snakeCase(target ? `${field}Id` : field) !== column.name) {
    modifiers += `.column(${quoted(column.name)})`
  }
  model.columns.set(column.name, { field, width: target ? target.keyWidth : kind.width })
  model.fields.set(
    field,
    (isAutomaticKey ? 'f.id()' : `f.${kind.kind}(${kind.options ?? ''})`) + modifiers,
  )
  return key && target ? { model, field, column, key, target, modifiers } : undefined
}

function finishRelation(models: readonly ModelDraft[], relation: PendingRelation): void {
  const { model, field, column, key, target, modifiers } = relation
  const isOneToOne = isUnique(model.table, column.name)
  const keysToTarget = model.table.keys.filter((other) => targetOf(models, other) === target)
  const singular = fieldName(keysToTarget.length > 1 ? `${field} ${model.name}` : model.name)
  const options = [
    `reverse: '${claimName(target.takenNames, isOneToOne ? singular : pluralize(singular))}'`,
  ]
  const rule = deleteRules[key.onDelete]
  const canBeNull = column.nullable && !model.table.primaryKey.includes(column.name)
  if (rule && (rule !== 'setNull' || canBeNull)) options.push(`onDelete: '${rule}'`)
  const call = isOneToOne ? 'oneToOne' : 'foreignKey'
  model.fields.set(field, `f.${call}('${target.name}', { ${options.join(', ')} })${modifiers}`)
}

function noteForeignKeys({ models, notes }: Drafts, table: FoundTable): void {
  for (const key of table.keys) {
    const subject = `The foreign key on ${table.name}.${key.columns.join(' and ')}`
    if (!targetOf(models, key)) {
      notes.push(`${subject} is left out, since it does not point at the key of a model.`)
    } else if (key.onDelete === 'SET DEFAULT') {
      notes.push(`${subject} has ON DELETE SET DEFAULT.`)
    }
    if (!/NO ACTION|RESTRICT/.test(key.onUpdate)) {
      notes.push(`${subject} has ON UPDATE ${key.onUpdate}.`)
    }
  }
}

export function draftModels(dialect: DialectName, tables: readonly FoundTable[]): Drafts {
  const models = startModels(dialect, tables)
  const drafts: Drafts = { dialect, models, notes: [] }
  // All fields are named first. In a clash it is then the invented name of a reverse side that changes.
  const relations = models.flatMap((model) =>
    model.table.columns.flatMap((column) => addField(drafts, model, column) ?? []),
  )
  for (const relation of relations) finishRelation(models, relation)
  for (const model of models) addThroughRelation(models, model)
  for (const table of tables) {
    if (models.some((model) => model.table === table)) {
      noteForeignKeys(drafts, table)
    } else if (!addLinkRelation(models, table)) {
      drafts.notes.push(
        `The table ${table.name} is left out, since it has no primary key that fields can be.`,
      )
    }
  }
  return drafts
}
