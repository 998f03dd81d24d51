// A row as it is now, and the guards that hold only while it stays so. No model needs a version
// column.

import {
  and,
  type Batch,
  type Condition,
  countDistinct,
  type FieldInfo,
  type Plan,
  sql,
} from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { digest } from '../request/keys.ts'
import { visibleFields } from '../resources/paths.ts'
import { columnSql, storedTextSql, verbatim } from '../resources/raw-sql.ts'
import type { Resource } from '../resources/resource.ts'
import { keyOfRow, keyValues } from '../resources/row-keys.ts'
import { type Row, toText } from '../resources/values.ts'
import type { Control } from './controls.ts'
import { type Entry, entryOf } from './entries.ts'

/** The most links of one relation that a form holds. */
export const maxLinks = 1000

export interface Snapshot {
  readonly row: Row
  /** The controls, with those that have too many links made read-only. */
  readonly controls: readonly Control[]
  readonly entries: ReadonlyMap<string, Entry>
  /** The keys of each editable relation. */
  readonly links: ReadonlyMap<Control, readonly unknown[]>
  /** `1.` for its format, and then a digest of every visible value and editable link. */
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
    db.model(resource.name).filter(keyValues(resource, key)).first(),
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
    if (keys && keys.length > maxLinks) return { ...control, readOnly: true }
    if (keys && !control.readOnly) links.set(control, keys)
    return control
  })
  const values = visibleFields(resource.model).map((field) =>
    row[field.name] === null ? null : toText(field, row[field.name]),
  )
  const linkEntries = [...links.keys()].map(({ name }) => entries.get(name))
  const stamp = `1.${await digest([values, linkEntries])}`
  return { row, controls, entries, links, stamp }
}

/**
 * These kinds can be stored in another form than the ORM writes, such as a time with microseconds
 * or JSON with spaces. A lookup by the value that was read would then never match, so the
 * database's own text is compared.
 */
const hasManySpellings = ({ kind }: FieldInfo): boolean =>
  ['json', 'datetime', 'date', 'decimal'].includes(kind)

/**
 * A condition that holds while those fields keep their stored text. Read it before the snapshot
 * that it goes with.
 */
export async function storedTextCondition(
  { db, timeZone }: AdminRequest,
  resource: Resource,
  key: unknown,
): Promise<Condition> {
  const { model, keyFields } = resource
  const texts = visibleFields(model)
    .filter((field) => hasManySpellings(field) && !keyFields.includes(field))
    .map((field) => storedTextSql(db, model, field))
  if (texts.length === 0) return and()
  const list = texts.map((text, index) => `${text} AS c${index}`).join(', ')
  const table = db.driver.dialect.quote(model.table)
  const values = keyValues(resource, key)
  // Raw SQL would send such a key in skep's own form, and find no row.
  if (keyFields.some(({ kind, stored }) => kind === 'datetime' && stored)) return and()
  let select = verbatim(`SELECT ${list} FROM ${table} WHERE 1 = 1`)
  for (const field of keyFields) {
    const value = values[field.name]
    const bound = field.local ? toText(field, value, timeZone).replace('T', ' ') : value
    select = sql`${select} AND ${verbatim(columnSql(db, model, field))} = ${bound}`
  }
  const [cells] = await db.sql`${select}`.valuesList()
  if (!cells) return and()
  const unchanged = texts.map((text, index) =>
    cells[index] === null ? verbatim(`${text} IS NULL`) : sql`${verbatim(text)} = ${cells[index]}`,
  )
  return and(...unchanged)
}

/**
 * Plans that fail their batch unless the row is still as it was. The first locks it, so that saves
 * take turns.
 */
export function guards(
  b: Batch,
  resource: Resource,
  { row, links }: Snapshot,
  sameStoredText: Condition,
): Plan[] {
  const own = b.model(resource.name).filter(keyValues(resource, keyOfRow(resource, row)))
  const plain = visibleFields(resource.model).filter((field) => !hasManySpellings(field))
  const same = own
    .filter(Object.fromEntries(plain.map(({ name }) => [name, row[name]])))
    .filter(sameStoredText)
  // The links are the same if there are as many as before, and all of them are among the old ones.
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
