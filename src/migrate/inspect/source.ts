// Models as the text of a schema file.
import { fitName, snakeCase } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'
import type { Found, FoundIndex } from './introspect.ts'
import { quoted } from './kinds.ts'
import { type MappedColumn, type ModelDraft, maxIndexWidth } from './model-draft.ts'
import { draftModels } from './models.ts'

/** The tables of skep itself, of Wrangler and of libSQL. */
const internalTables = /^(skep_migrations|skep_session|d1_migrations|libsql_\w+)$/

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

/** The name that a schema gives an index that it does not name. */
const usualName = ({ table }: ModelDraft, { kind, columns }: FoundIndex) =>
  fitName([table.name, ...columns, kind === 'unique' ? 'key' : 'idx'].join('_'))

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

/**
 * Puts an index of one field on that field, and tells whether it could. A relation has its own
 * already.
 */
function placeOnField(model: ModelDraft, field: string, index: FoundIndex): boolean {
  const source = model.fields.get(field)
  if (source?.startsWith('f.oneToOne')) return true
  if (keepsName(model, index)) return false
  if (!source?.startsWith('f.foreignKey')) {
    model.fields.set(field, `${source}.${index.kind === 'unique' ? 'unique' : 'index'}()`)
  }
  return true
}

/** `sqlNames` has, in lower case, the names that the schema's tables and indexes have so far. */
function placeIndexes(model: ModelDraft, sqlNames: Set<string>, notes: string[]): IndexOptions {
  const options: IndexOptions = { indexes: [], unique: [], uniqueIgnoringCase: [] }
  for (const index of model.table.indexes) {
    const fields = indexedFields(model, index)
    if (!fields) {
      notes.push(
        `The index ${index.name} on ${model.table.name} is left out, since it is not a plain one on short fields.`,
      )
      continue
    }
    const sqlName = keepsName(model, index) ? index.name : usualName(model, index)
    if (sqlNames.has(sqlName.toLowerCase())) {
      notes.push(
        `The index ${index.name} on ${model.table.name} is left out, since the name ${sqlName} is taken.`,
      )
      continue
    }
    sqlNames.add(sqlName.toLowerCase())
    const isFolded = fields.some((field) => field.isFolded)
    const [first, second] = fields
    if (first && !second && !isFolded && placeOnField(model, first.field, index)) continue
    const list = `[${fields.map(({ field }) => quoted(field)).join(', ')}]`
    const uniqueOption = isFolded ? 'uniqueIgnoringCase' : 'unique'
    const option = index.kind === 'unique' ? uniqueOption : 'indexes'
    options[option].push(
      keepsName(model, index) ? `{ name: ${quoted(index.name)}, fields: ${list} }` : list,
    )
  }
  return options
}

/** The model's line among the schema's options, if it needs one. */
function optionLines(model: ModelDraft, sqlNames: Set<string>, notes: string[]): string[] {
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
  const tables = [...found.tables, ...found.views].filter(({ name }) => !internalTables.test(name))
  const { models, notes } = draftModels(dialect, tables)
  const sqlNames = new Set(tables.map(({ name }) => name.toLowerCase()))
  // This comes before the models' lines, since it adds `.index()` and `.unique()` to their fields.
  const options = models.flatMap((model) => optionLines(model, sqlNames, notes))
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
