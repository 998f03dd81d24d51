// Models as the text of a schema file.

import { fitName, snakeCase } from '../../orm/internal.ts'
import { isSearchTable } from '../ddl/search-tables.ts'
import type { DialectName } from '../files/layout.ts'
import { type SqlNames, usualIndexName } from './index-names.ts'
import type { Found, FoundIndex } from './introspect.ts'
import { quoted } from './kinds.ts'
import { isPrimaryKey, type MappedColumn, type ModelDraft, maxIndexWidth } from './model-draft.ts'
import { draftModels } from './models.ts'

/** The tables of skep itself, of Wrangler and of libSQL. */
const internalTables =
  /^(skep_(migrations|session|cache|limit|batch_values)|d1_migrations|libsql_\w+)$/

/** The source of each index that is an option of its model. */
type IndexOptions = Record<'indexes' | 'unique' | 'uniqueIgnoringCase', string[]>

/** The fields of an index, if a schema can express it. */
function indexedFields({ columns }: ModelDraft, index: FoundIndex): MappedColumn[] | undefined {
  const fields = index.columns.flatMap((name) =>
    name === undefined ? [] : (columns.get(name) ?? []),
  )
  if (index.kind === 'special' || new Set(fields).size < index.columns.length) return undefined
  const width = fields.reduce((sum, field) => sum + (field.width ?? Number.POSITIVE_INFINITY), 0)
  return width <= maxIndexWidth ? fields : undefined
}

const usualName = ({ table }: ModelDraft, { kind, columns }: FoundIndex) =>
  usualIndexName(table.name, columns, kind === 'unique')

/** Whether an index has a name of its own that the schema can and must give. */
function keepsName(model: ModelDraft, index: FoundIndex): boolean {
  const { columns, sharedIndexNames } = model
  const { name } = index
  // SQLite reserves its own names. MySQL names an index after its column, which other tables have
  // too.
  const isAutomatic = name.startsWith('sqlite_') || columns.has(name)
  if (sharedIndexNames.has(name.toLowerCase())) return false
  return name !== usualName(model, index) && !isAutomatic && fitName(name) === name
}

/** Puts an index of one field on that field. A foreign key has a plain one already. */
function placeOnField({ fields }: ModelDraft, field: string, { kind }: FoundIndex): void {
  const source = fields.get(field)
  if (kind === 'unique') {
    fields.set(field, `${source}.unique()`)
  } else if (!source?.startsWith('f.foreignKey')) {
    fields.set(field, `${source}.index()`)
  }
}

const namedIndex = (name: string, fields: string) => `{ name: ${quoted(name)}, fields: ${fields} }`

function placeIndexes(model: ModelDraft, sqlNames: SqlNames, notes: string[]): IndexOptions {
  const options: IndexOptions = { indexes: [], unique: [], uniqueIgnoringCase: [] }
  for (const index of model.table.indexes) {
    const fields = indexedFields(model, index)
    if (!fields) {
      notes.push(
        `The index ${index.name} on ${model.table.name} is left out, since it is not a plain one on short fields.`,
      )
      continue
    }
    const isFolded = fields.some((field) => field.isFolded)
    const onlyField = fields.length === 1 && !isFolded ? fields[0]?.field : undefined
    if (onlyField && model.fields.get(onlyField)?.startsWith('f.oneToOne')) {
      continue
    }
    const usual = usualName(model, index)
    const name = sqlNames.claimLike(keepsName(model, index) ? index.name : usual)
    const isKey = isPrimaryKey(model.table, `${index.columns[0]}`)
    if (onlyField && name === usual && !isKey) {
      placeOnField(model, onlyField, index)
      continue
    }
    const list = `[${fields.map(({ field }) => quoted(field)).join(', ')}]`
    const uniqueOption = isFolded ? 'uniqueIgnoringCase' : 'unique'
    const option = index.kind === 'unique' ? uniqueOption : 'indexes'
    options[option].push(name === usual ? list : namedIndex(name, list))
  }
  options.indexes.push(...renamedRelationIndexes(model, sqlNames))
  return options
}

/** A schema indexes each foreign key. This names those indexes whose usual name is taken. */
function renamedRelationIndexes(model: ModelDraft, sqlNames: SqlNames): string[] {
  const { table, columns, fields } = model
  const placed = table.indexes.filter((index) => indexedFields(model, index))
  const leading = [table.primaryKey[0], ...placed.map((index) => index.columns[0])]
  return [...columns].flatMap(([column, { field }]) => {
    if (leading.includes(column) || !fields.get(field)?.startsWith('f.foreignKey')) {
      return []
    }
    const usual = usualIndexName(table.name, [column])
    const name = sqlNames.claimLike(usual)
    return name === usual ? [] : namedIndex(name, `[${quoted(field)}]`)
  })
}

/** The model's line among the schema's options, if it needs one. */
function optionLines(model: ModelDraft, sqlNames: SqlNames, notes: string[]): string[] {
  const { name, table } = model
  const options = snakeCase(name) === table.name ? [] : [`table: ${quoted(table.name)}`]
  if (table.primaryKey.length > 1) {
    const fields = table.primaryKey.flatMap((column) => model.columns.get(column)?.field ?? [])
    options.push(`key: [${fields.map(quoted).join(', ')}]`)
  }
  if (table.isView) options.push('readOnly: true')
  for (const [option, indexes] of Object.entries(placeIndexes(model, sqlNames, notes))) {
    if (indexes.length) options.push(`${option}: [${indexes.join(', ')}]`)
  }
  return options.length ? [`${name}: { ${options.join(', ')} },`] : []
}

const block = (open: string, lines: readonly string[], close: string) => [
  open,
  ...lines.map((line) => `  ${line}`),
  close,
]

function modelLines({ name, fields }: ModelDraft): string[] {
  const lines = Array.from(fields, ([field, source]) => `${field}: ${source},`)
  return block(`${name}: {`, lines, '},')
}

function defineSchemaLines(models: readonly string[], options: readonly string[]): string[] {
  if (!options.length) return block('export const schema = defineSchema({', models, '})')
  const optionsArgument = block('{', block('models: {', options, '},'), '},')
  return block(
    'export const schema = defineSchema(',
    [...block('{', models, '},'), ...optionsArgument],
    ')',
  )
}

export interface SchemaSource {
  readonly source: string
  /** What it could not express. The source lists that too. */
  readonly notes: readonly string[]
  /** The number of models. */
  readonly count: number
}

export function schemaSource(dialect: DialectName, found: Found): SchemaSource {
  const tables = [...found.tables, ...found.views].filter(
    (table) => !internalTables.test(table.name) && !isSearchTable(table),
  )
  const { models, sqlNames, notes } = draftModels(dialect, tables)
  // This comes before the models' lines, since it adds `.index()` and `.unique()` to their fields.
  const options = models.flatMap((model) => optionLines(model, sqlNames, notes))
  for (const { name } of found.tables.filter(isSearchTable)) {
    notes.push(`The table ${name} is a search index. Give its model the search option again.`)
  }
  const readViews = found.views.map(({ name }) => `view ${name}`)
  for (const other of found.others.filter((each) => !readViews.includes(each))) {
    const reason = other.startsWith('view ') ? 'it cannot be read' : 'no model can describe it'
    notes.push(`The ${other} is left out, since ${reason}.`)
  }
  const comments = notes.map((note) => `// - ${note.replace(/\s+/g, ' ')}`)
  const fields = models.flatMap((model) => [...model.fields.values()])
  const usesUuidDefault = fields.some((source) => source.includes('.default(uuidv7)'))
  const lines = [
    ...(comments.length ? ['// Where this differs from the database:', ...comments] : []),
    `import { defineSchema, f${usesUuidDefault ? ', uuidv7' : ''} } from 'skep/orm'`,
    '',
    ...defineSchemaLines(models.flatMap(modelLines), options),
  ]
  return { source: `${lines.join('\n')}\n`, notes, count: models.length }
}
