// Tables as models. Whatever does not fit is left out and noted.
import { snakeCase } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'
import type { FoundColumn, FoundKey, FoundTable } from './introspect.ts'
import { defaultCall, kindOf, quoted } from './kinds.ts'
import { claimName, fieldName, modelName, plural, type Sketch } from './model-draft.ts'

const deleteRules: Record<string, string> = { CASCADE: 'cascade', 'SET NULL': 'setNull' }

const keyOn = (table: FoundTable, column: string) =>
  table.keys.find(({ columns }) => `${columns}` === column)

const isUnique = (table: FoundTable, column: string) =>
  `${table.primaryKey}` === column ||
  table.indexes.some(({ kind, columns }) => kind === 'unique' && `${columns}` === column)

export class Models {
  readonly sketches: Sketch[] = []
  readonly notes: string[] = []
  readonly #dialect: DialectName

  constructor(dialect: DialectName, tables: readonly FoundTable[]) {
    this.#dialect = dialect
    const names = new Set<string>()
    for (const table of tables.filter((found) => this.#keyWidth(found) <= 768)) {
      const name = claimName(names, modelName(table.name))
      this.sketches.push({ name, table, fields: new Map(), columns: new Map(), taken: new Set() })
    }
    // Fields come first, so that it is the made-up names of reverse sides which give way.
    const relations = this.sketches.flatMap((sketch) =>
      sketch.table.columns.flatMap((column) => this.#addField(sketch, column) ?? []),
    )
    for (const finish of relations) finish()
    for (const sketch of this.sketches) this.#addThrough(sketch)
    for (const table of tables) {
      if (this.sketches.some((sketch) => sketch.table === table)) {
        this.#noteKeys(table)
      } else if (!this.#addLinks(table)) {
        this.notes.push(
          `The table ${table.name} is left out, since it has no primary key of one column that a field can be.`,
        )
      }
    }
  }

  #keyWidth({ primaryKey, columns }: FoundTable): number {
    const key = columns.find(({ name }) => `${primaryKey}` === name)
    return (key && kindOf(this.#dialect, key, true)?.width) ?? Number.POSITIVE_INFINITY
  }

  /** The model that a foreign key leads to, if it points at its key. */
  #target(key: FoundKey | undefined): Sketch | undefined {
    const parent = this.sketches.find(
      ({ table }) => table.name.toLowerCase() === key?.table.toLowerCase(),
    )
    const column = `${parent?.table.primaryKey}`.toLowerCase()
    return key?.columns.length === 1 && (key.references?.toLowerCase() ?? column) === column
      ? parent
      : undefined
  }

  #noteKeys(table: FoundTable): void {
    for (const key of table.keys) {
      const subject = `The foreign key on ${table.name}.${key.columns.join(' and ')}`
      if (!this.#target(key)) {
        this.notes.push(`${subject} is left out, since it does not point at the key of a model.`)
      } else if (key.onDelete === 'SET DEFAULT') {
        this.notes.push(`${subject} has ON DELETE SET DEFAULT.`)
      }
      if (!/NO ACTION|RESTRICT/.test(key.onUpdate)) {
        this.notes.push(`${subject} has ON UPDATE ${key.onUpdate}.`)
      }
    }
  }

  /** The field of which a column is the folded copy, as `uniqueIgnoringCase` makes it. */
  #foldedField({ table, columns }: Sketch, { name, type }: FoundColumn) {
    const source = table.columns.find(
      (column) =>
        `${column.name}_folded` === name && column.type === type && /char|text/i.test(type),
    )
    const indexed = table.indexes.some(
      (index) => index.kind === 'unique' && index.columns.includes(name),
    )
    return source && indexed ? columns.get(source.name) : undefined
  }

  /** Adds a column's field. For a relation it gives a function that does the rest. */
  #addField(sketch: Sketch, column: FoundColumn): (() => void) | undefined {
    const { table, fields, columns, taken } = sketch
    const note = (text: string) => void this.notes.push(`${table.name}.${column.name} ${text}.`)
    const folded = this.#foldedField(sketch, column)
    if (folded) return void columns.set(column.name, { ...folded, foldOf: folded.field })
    const isKey = `${table.primaryKey}` === column.name
    const indexed =
      isKey ||
      table.indexes.some(
        (index) =>
          index.kind !== 'special' &&
          index.columns.some((name) => name === column.name || name === `${column.name}_folded`),
      )
    const key = keyOn(table, column.name)
    const target = isKey && this.#target(key) === sketch ? undefined : this.#target(key)
    const kind = kindOf(this.#dialect, column, indexed)
    if (column.role === 'computed') return note('is left out, since the database computes it')
    if (!kind) return note(`is left out, since no field has the type ${column.type || '(none)'}`)
    const name = target
      ? claimName(taken, fieldName(column.name).replace(/(?<=.)Id$/, ''), ['', 'Id'])
      : claimName(taken, fieldName(column.name))
    const counts = isKey && column.role === 'auto' && !target
    const value = column.default && defaultCall(this.#dialect, kind, column.default)
    if (kind.note && !target) note(kind.note)
    if (column.default && !value) note(`has the default ${column.default}, which is left out`)
    if (column.role === 'auto' && !isKey) {
      note('is counted up by the database, which only a key can be')
    }
    const options = [
      isKey && !counts && '.primaryKey()',
      column.nullable && !isKey && '.nullable()',
      value,
      snakeCase(target ? `${name}Id` : name) !== column.name && `.column(${quoted(column.name)})`,
    ]
      .filter(Boolean)
      .join('')
    columns.set(column.name, {
      field: name,
      width: target ? this.#keyWidth(target.table) : kind.width,
    })
    fields.set(name, `${counts ? 'f.id()' : `f.${kind.kind}(${kind.options ?? ''})`}${options}`)
    return (
      key &&
      target &&
      (() => fields.set(name, this.#relation(sketch, name, column, key, target) + options))
    )
  }

  #relation(
    { name: model, table }: Sketch,
    field: string,
    column: FoundColumn,
    key: FoundKey,
    target: Sketch,
  ): string {
    const single = isUnique(table, column.name)
    const several = table.keys.filter((other) => this.#target(other) === target).length > 1
    const base = fieldName(several ? `${field} ${model}` : model)
    const reverse = claimName(target.taken, single ? base : plural(base))
    const rule =
      key.onDelete === 'SET NULL' && !column.nullable ? undefined : deleteRules[key.onDelete]
    const options = `{ reverse: '${reverse}'${rule ? `, onDelete: '${rule}'` : ''} }`
    return `f.${single ? 'oneToOne' : 'foreignKey'}('${target.name}', ${options})`
  }

  #addManyToMany(
    owner: Sketch,
    target: Sketch,
    name: string,
    options: (field: string) => string,
  ): void {
    const field = claimName(owner.taken, name)
    const usual = plural(fieldName(owner.name))
    const reverse = claimName(
      target.taken,
      owner === target || target.taken.has(usual) ? `${field}Of` : usual,
    )
    owner.fields.set(
      field,
      `f.manyToMany('${target.name}', { reverse: '${reverse}'${options(field)} })`,
    )
  }

  /** A model that is nothing but a key and two foreign keys holds the links of a many-to-many relation. */
  #addThrough({ name, table, columns }: Sketch): void {
    const ends = table.columns.filter((column) => `${table.primaryKey}` !== column.name)
    const [owner, target] = ends.map((column) => this.#target(keyOn(table, column.name)))
    const fields = ends.flatMap((column) => columns.get(column.name)?.field ?? [])
    if (
      ends.length !== 2 ||
      fields.length !== 2 ||
      !owner ||
      !target ||
      ends.some((end) => end.nullable || isUnique(table, end.name))
    ) {
      return
    }
    const sides = owner === target ? `, throughFields: [${fields.map(quoted).join(', ')}]` : ''
    this.#addManyToMany(
      owner,
      target,
      plural(fields[1] ?? ''),
      () => `, through: '${name}'${sides}`,
    )
  }

  /** A table of just two foreign keys is a many-to-many relation. */
  #addLinks(table: FoundTable): boolean {
    const names =
      table.primaryKey.length === 2 ? table.primaryKey : table.columns.map(({ name }) => name)
    const [owner, target] = names.map((name) => this.#target(keyOn(table, name)))
    if (table.columns.length !== 2 || !owner || !target) return false
    const prefix = `${owner.table.name}_`
    const whole = table.name.includes(target.table.name.slice(0, -1)) ? target.name : table.name
    const word = table.name.startsWith(prefix) ? table.name.slice(prefix.length) : whole
    const ends =
      owner === target ? [`from${owner.name}`, `to${owner.name}`] : [owner.name, target.name]
    const usual = ends.map((end) => `${snakeCase(end)}_id`)
    const columns = `${usual}` === `${names}` ? '' : `, columns: [${names.map(quoted).join(', ')}]`
    const options = (field: string) =>
      prefix + snakeCase(field) === table.name ? '' : `, table: ${quoted(table.name)}`
    this.#addManyToMany(owner, target, plural(fieldName(word)), (field) => options(field) + columns)
    return true
  }
}
