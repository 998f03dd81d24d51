// A row as it is now, and the guards that hold only while it stays so. No model needs a version column.
import {
  and,
  type Batch,
  type Condition,
  countDistinct,
  type FieldInfo,
  type Plan,
  type Sql,
  sql,
} from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { digest } from '../request/keys.ts'
import { visibleFields } from '../resources/paths.ts'
import type { Resource } from '../resources/resource.ts'
import { type Row, toText } from '../resources/values.ts'
import type { Control } from './controls.ts'
import { type Entry, entryOf } from './entries.ts'

/** The most links of one relation that a form holds. */
export const maxLinks = 1000

export interface Snapshot {
  readonly row: Row
  /** The controls, with those that have too many links fixed. */
  readonly controls: readonly Control[]
  readonly entries: ReadonlyMap<string, Entry>
  /** The keys of each editable relation. */
  readonly links: ReadonlyMap<Control, readonly unknown[]>
  /** Its format, and a digest of every visible value and editable link. */
  readonly stamp: string
}

export async function takeSnapshot(
  request: AdminRequest,
  resource: Resource,
  key: unknown,
  given: readonly Control[],
): Promise<Snapshot | undefined> {
  const { db, timeZone } = request
  const linksOf = ({ links, field }: Control) =>
    links &&
    db
      .model(links.target)
      .filter({ [links.inverse]: key })
      .limit(maxLinks + 1)
      .valuesFlat(field.name)
  const [row, linked] = await Promise.all([
    db
      .model(resource.name)
      .filter({ [resource.key.name]: key })
      .first(),
    Promise.all(given.map(linksOf)),
  ])
  if (!row) return undefined
  const entries = new Map<string, Entry>()
  const links = new Map<Control, readonly unknown[]>()
  const controls = given.map((control, index) => {
    const keys = linked[index]
    const { name, field } = control
    entries.set(
      name,
      keys?.map((other) => toText(field, other)) ?? entryOf(control, row[field.name], timeZone),
    )
    if (keys && keys.length > maxLinks) return { ...control, fixed: true }
    if (keys && !control.fixed) links.set(control, keys)
    return control
  })
  const values = visibleFields(resource.model).map((field) =>
    row[field.name] === null ? null : toText(field, row[field.name]),
  )
  const stamp = `1.${await digest([values, [...links.keys()].map(({ name }) => entries.get(name))])}`
  return { row, controls, entries, links, stamp }
}

/**
 * Kinds that a row may hold in another spelling than the ORM's, or more finely than it reads them. Looking them up by
 * the value that was read could fail for ever, so the database's own text is compared.
 */
const hasManySpellings = ({ kind }: FieldInfo) =>
  ['json', 'datetime', 'date', 'decimal'].includes(kind)

/** SQL made from the schema's names, never from a request. */
const verbatim = (text: string): Sql => sql(Object.assign([text], { raw: [text] }))

/** A condition that holds while those fields keep their stored text. Read it before the snapshot that it goes with. */
export async function storedSpelling(
  { db, timeZone }: AdminRequest,
  { model, key }: Resource,
  value: unknown,
): Promise<Condition> {
  const { quote, name } = db.driver.dialect
  const columnOf = ({ column }: FieldInfo) => `${quote(model.table)}.${quote(column)}`
  // MySQL would compare text by the connection's collation, which ignores case.
  const textOf = (field: FieldInfo) =>
    name === 'mysql' ? `SHA2(${columnOf(field)}, 256)` : `CAST(${columnOf(field)} AS TEXT)`
  const texts = visibleFields(model)
    .filter((field) => hasManySpellings(field) && field !== key)
    .map(textOf)
  if (texts.length === 0) return and()
  const list = texts.map((text, index) => `${text} AS c${index}`).join(', ')
  const select = verbatim(`SELECT ${list} FROM ${quote(model.table)} WHERE ${columnOf(key)}`)
  const bound = key.local ? toText(key, value, timeZone).replace('T', ' ') : value
  const [cells = []] = await db.sql`${select} = ${bound}`.valuesList()
  return and(
    ...cells.map((cell, index) =>
      cell === null
        ? verbatim(`${texts[index]} IS NULL`)
        : sql`${verbatim(`${texts[index]}`)} = ${cell}`,
    ),
  )
}

/** Plans that fail their batch unless the row is still as it was. The first locks it, so that saves take turns. */
export function guards(
  b: Batch,
  resource: Resource,
  { row, links }: Snapshot,
  spelling: Condition,
): Plan[] {
  const own = b.model(resource.name).filter({ [resource.key.name]: row[resource.key.name] })
  const plain = visibleFields(resource.model).filter((field) => !hasManySpellings(field))
  const same = own
    .filter(Object.fromEntries(plain.map(({ name }) => [name, row[name]])))
    .filter(spelling)
  const sameLinks = [...links].map(([{ name, field }, keys]) =>
    own
      .annotate({
        'all#': countDistinct(name),
        'known#': countDistinct(name, { [`${field.name}__in`]: keys }),
      })
      .filter({ 'all#': keys.length, 'known#': keys.length }),
  )
  return [
    same.update({}, { expect: 1 }),
    ...sameLinks.map((rows) => rows.update({}, { expect: 1 })),
  ]
}
