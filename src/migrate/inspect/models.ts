// Turns the tables that `introspect` found into models. Whatever a schema cannot express is left
// out, with a note that says so.
import { pluralize } from '../../base/labels.ts'
import { snakeCase } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'
import { databaseDefaultCall, defaultCall } from './defaults.ts'
import { SqlNames, usualIndexName } from './index-names.ts'
import type { FoundColumn, FoundForeignKey, FoundTable } from './introspect.ts'
import { keyWidthOf, missingKeyReason, withKey } from './keys.ts'
import { callOf, type FieldKind, quoted } from './kinds.ts'
import { addLinkRelation, addThroughRelation, linkIndexName } from './many-to-many.ts'
import {
  foreignKeyOn,
  isPrimaryKey,
  isUnique,
  keyLeadsToItself,
  type MappedColumn,
  type ModelDraft,
  maxIndexWidth,
  relationWidth,
  targetOf,
} from './model-draft.ts'
import { claimName, fieldName, modelName, sqlNameFault } from './names.ts'
import { kindOf } from './sampled-kinds.ts'

export interface Drafts {
  readonly dialect: DialectName
  readonly models: readonly ModelDraft[]
  readonly sqlNames: SqlNames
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

function sharedNames(tables: readonly FoundTable[]): Set<string> {
  const all = tables
    .flatMap((table) => [table, ...table.indexes])
    .map(({ name }) => name.toLowerCase())
  return new Set(all.filter((name, index) => all.indexOf(name) !== index))
}

/** A model for each table with a primary key that fields can be, except for plain link tables. */
function startModels(
  dialect: DialectName,
  tables: readonly FoundTable[],
  sqlNames: SqlNames,
): ModelDraft[] {
  const names = new Set<string>()
  const sharedIndexNames = sharedNames(tables)
  const start = (table: FoundTable): ModelDraft[] => {
    const keyWidth = keyWidthOf(dialect, table, table.primaryKey)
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
    table.columns.every(({ name }) => targetOf(simple, foreignKeyOn(table, name))) &&
    sqlNames.isFree(linkIndexName(table))
  // A relation has the type of its target's key, which may be wider than its own column.
  const hasRoomForRelations = (table: FoundTable) => {
    const widths = table.primaryKey.map((name) => {
      const target = targetOf(simple, foreignKeyOn(table, name))
      return target ? relationWidth(simple, target) : (keyWidthOf(dialect, table, [name]) ?? 0)
    })
    return widths.reduce((sum, width) => sum + width) <= maxIndexWidth
  }
  const composite = tables.filter(
    (table) => table.primaryKey.length > 1 && !isLinkTable(table) && hasRoomForRelations(table),
  )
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

/** Whether a column needs a field that can be indexed. Long text and a SET stay text. */
function isIndexed(table: FoundTable, { name, type, traits }: FoundColumn): boolean {
  if (table.primaryKey.includes(name)) return true
  const hasColumn = (columns: readonly (string | undefined)[]) =>
    columns.includes(name) || columns.includes(`${name}_folded`)
  return (
    !traits?.includes('long') &&
    !type.startsWith('set(') &&
    table.indexes.some(({ kind, columns }) => kind !== 'special' && hasColumn(columns))
  )
}

/** The kind of a column's field, or why it has none. */
function fieldKindOf(
  dialect: DialectName,
  table: FoundTable,
  column: FoundColumn,
): FieldKind | string {
  const isCountedAlways = column.role === 'always' && !table.primaryKey.includes(column.name)
  if (column.role === 'computed' || isCountedAlways) return 'the database computes it'
  return (
    sqlNameFault(column.name, table.columns) ??
    kindOf(dialect, column, isIndexed(table, column)) ??
    `no field has the type ${column.type || '(none)'}`
  )
}

function leftOutNote(table: FoundTable, column: FoundColumn, reason: string): string {
  const isFilled = column.nullable || column.default !== undefined || column.role !== undefined
  if (isFilled) return `is left out, since ${reason}`
  const effect = `inserts into ${table.name} will fail unless a trigger fills it`
  return `is left out, since ${reason}. It is required and has no default, so ${effect}`
}

/** A relation is named after its column, or after its target if the column is just `id`. */
function relationName(column: FoundColumn, target: ModelDraft): string {
  const name = fieldName(column.name)
  return name === 'id' ? fieldName(target.name) : name.replace(/(?<=.)Id$/, '')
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
    note(leftOutNote(table, column, kind))
    return undefined
  }

  const isKey = isPrimaryKey(table, column.name)
  const key = foreignKeyOn(table, column.name)
  const parent = targetOf(models, key)
  const isCircular = isKey && keyLeadsToItself(models, model)
  if (isCircular) note('is a key that leads back to itself, so it is no relation here')
  const target = isCircular ? undefined : parent
  const isCounted = column.role === 'auto' || column.role === 'always'
  const isAutomaticKey = isKey && isCounted && !target && /^u?int(8|16|32)?$/.test(kind.kind)
  // A relation `author` also takes the name `authorId`, for its value.
  const field = target
    ? claimName(model.takenNames, relationName(column, target), ['', 'Id'])
    : claimName(model.takenNames, fieldName(column.name))
  if (kind.note && !target) note(kind.note)
  if (isCounted && !isAutomaticKey && !target && !column.default) {
    note('is counted up by the database, but is no f.id(), so an insert must give it')
  }

  if (column.role === 'always') {
    note('is always counted up by the database, so an insert must leave it out')
  }

  let modifiers = ''
  if (isKey && !isAutomaticKey) modifiers += '.primaryKey()'
  if (column.nullable && !table.primaryKey.includes(column.name)) modifiers += '.nullable()'
  if (column.default && !isAutomaticKey) {
    // A relation takes only the values of its target's key, which the default need not be.
    modifiers += target
      ? databaseDefaultCall(column.default)
      : defaultCall(dialect, kind, column.default)
  }
  if (snakeCase(target ? `${field}Id` : field) !== column.name) {
    modifiers += `.column(${quoted(column.name)})`
  }
  model.columns.set(column.name, {
    field,
    width: target ? relationWidth(models, target) : kind.width,
  })
  model.fields.set(field, (isAutomaticKey ? 'f.id()' : callOf(kind)) + modifiers)
  return key && target ? { model, field, column, key, target, modifiers } : undefined
}

function finishRelation({ models, sqlNames }: Drafts, relation: PendingRelation): void {
  const { model, field, column, key, target, modifiers } = relation
  // The index of a one-to-one relation cannot be given another name.
  const isOneToOne =
    isPrimaryKey(model.table, column.name) ||
    (isUnique(model.table, column.name) &&
      sqlNames.claim(usualIndexName(model.table.name, [column.name], true)))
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

const subjectOf = ({ isView, name }: FoundTable) => `The ${isView ? 'view' : 'table'} ${name}`

function noteFailedSample(notes: string[], table: FoundTable): void {
  if (table.columns.some(({ traits }) => traits?.includes('unread'))) {
    notes.push(`${subjectOf(table)} could not be read, so its fields go by their types alone.`)
  }
}

export function draftModels(dialect: DialectName, found: readonly FoundTable[]): Drafts {
  const notes: string[] = []
  const tables: FoundTable[] = []
  for (const table of found) {
    const fault = sqlNameFault(table.name, found)
    if (fault) {
      notes.push(`${subjectOf(table)} is left out, since ${fault}.`)
    } else {
      tables.push(withKey(dialect, table))
    }
  }
  const sqlNames = new SqlNames(tables)
  const models = startModels(dialect, tables, sqlNames)
  const drafts: Drafts = { dialect, models, sqlNames, notes }
  // All fields are named first. In a clash it is then the invented name of a reverse side that
  // changes.
  const relations = models.flatMap((model) =>
    model.table.columns.flatMap((column) => addField(drafts, model, column) ?? []),
  )
  for (const relation of relations) finishRelation(drafts, relation)
  for (const model of models) addThroughRelation(models, model)
  for (const table of tables) {
    if (models.some((model) => model.table === table)) {
      noteForeignKeys(drafts, table)
      noteFailedSample(notes, table)
    } else if (!addLinkRelation(models, table, sqlNames)) {
      notes.push(`${subjectOf(table)} is left out, since ${missingKeyReason(table)}.`)
    }
  }
  return drafts
}
