// Models as the text of a schema file.
import { fitName, snakeCase } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'
import type { Found, FoundIndex } from './introspect.ts'
import { quoted } from './kinds.ts'
import type { Sketch } from './model-draft.ts'
import { Models } from './models.ts'

/** The tables of skep itself, of Wrangler and of libSQL. */
const housekeeping = /^(skep_migrations|skep_session|d1_migrations|libsql_\w+)$/

/** Puts an index on its field or gives it as an option of the model, as `[option, source]`. */
function placeIndex(
  { table, columns, fields }: Sketch,
  index: FoundIndex,
  notes: string[],
): [string, string] | undefined {
  const parts = index.columns.flatMap((name) => columns.get(name ?? '') ?? [])
  const width = parts.reduce((sum, part) => sum + (part.width ?? Number.POSITIVE_INFINITY), 0)
  if (index.kind === 'special' || parts.length < index.columns.length || width > 768) {
    return void notes.push(
      `The index ${index.name} on ${table.name} is left out, since it is not a plain one on short fields.`,
    )
  }
  const unique = index.kind === 'unique'
  const usual = fitName([table.name, ...index.columns, unique ? 'key' : 'idx'].join('_'))
  // SQLite's own names are reserved, and MySQL's, which are those of columns, are shared between tables.
  const named =
    index.name !== usual &&
    !index.name.startsWith('sqlite_') &&
    !columns.has(index.name) &&
    fitName(index.name) === index.name
  const folded = parts.some(({ foldOf }) => foldOf)
  const [first, second] = parts.map(({ field }) => field)
  const source = fields.get(first ?? '') ?? ''
  if (first && !second && !folded) {
    if (source.startsWith('f.oneToOne') || (source.startsWith('f.foreignKey') && !named)) {
      return undefined
    }
    if (!named) return void fields.set(first, `${source}.${unique ? 'unique' : 'index'}()`)
  }
  const list = `[${parts.map(({ field }) => quoted(field)).join(', ')}]`
  const option = unique ? `unique${folded ? 'IgnoringCase' : ''}` : 'indexes'
  return [option, named ? `{ name: ${quoted(index.name)}, fields: ${list} }` : list]
}

function modelOptions(sketch: Sketch, notes: string[]): string[] {
  const { name, table } = sketch
  const placed = table.indexes.map((index) => placeIndex(sketch, index, notes))
  const lists = ['indexes', 'unique', 'uniqueIgnoringCase'].flatMap((option) => {
    const items = placed.flatMap((item) => (item?.[0] === option ? item[1] : []))
    return items.length ? `${option}: [${items.join(', ')}]` : []
  })
  const options = [
    ...(snakeCase(name) === table.name ? [] : [`table: ${quoted(table.name)}`]),
    ...lists,
  ]
  return options.length ? [`${name}: { ${options.join(', ')} },`] : []
}

const block = (open: string, lines: readonly string[], close: string) => [
  open,
  ...lines.map((line) => `  ${line}`),
  close,
]

/** A schema file for a database, and what it could not express. The file lists that too. */
export function schemaSource(
  dialect: DialectName,
  found: Found,
): { source: string; notes: string[]; count: number } {
  const { sketches, notes } = new Models(
    dialect,
    found.tables.filter(({ name }) => !housekeeping.test(name)),
  )
  const options = sketches.flatMap((sketch) => modelOptions(sketch, notes))
  notes.push(...found.others.map((other) => `The ${other} is left out.`))
  const models = sketches.flatMap(({ name, fields }) =>
    block(
      `${name}: {`,
      Array.from(fields, ([field, source]) => `${field}: ${source},`),
      '},',
    ),
  )
  const call = options.length
    ? block(
        'export const schema = defineSchema(',
        [...block('{', models, '},'), ...block('{', block('models: {', options, '},'), '},')],
        ')',
      )
    : block('export const schema = defineSchema({', models, '})')
  const remarks = notes.map((note) => `// - ${note.replace(/\s+/g, ' ')}`)
  const head = remarks.length ? ['// Where this differs from the database:', ...remarks] : []
  return {
    source: [...head, "import { defineSchema, f } from 'skep/orm'", '', ...call, ''].join('\n'),
    notes,
    count: sketches.length,
  }
}
