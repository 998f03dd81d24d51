// Tables that link two others, as many-to-many fields.
import { pluralize } from '../../base/labels.ts'
import { snakeCase } from '../../orm/internal.ts'
import { type SqlNames, usualIndexName } from './index-names.ts'
import type { FoundTable } from './introspect.ts'
import { quoted } from './kinds.ts'
import { foreignKeyOn, isPrimaryKey, isUnique, type ModelDraft, targetOf } from './model-draft.ts'
import { claimName, fieldName, sqlNameFault } from './names.ts'

/** `optionsFor` gives the options beside `reverse`, once the field has its name. */
function addField(
  owner: ModelDraft,
  target: ModelDraft,
  name: string,
  optionsFor: (field: string) => string[],
): void {
  const field = claimName(owner.takenNames, name)
  const usualReverse = pluralize(fieldName(owner.name))
  const isAmbiguous = owner === target || target.takenNames.has(usualReverse)
  const reverse = claimName(target.takenNames, isAmbiguous ? `${field}Of` : usualReverse)
  const options = [`reverse: '${reverse}'`, ...optionsFor(field)]
  owner.fields.set(field, `f.manyToMany('${target.name}', { ${options.join(', ')} })`)
}

/**
 * A model that has only its key and two required foreign keys is the `through` model of a relation.
 */
export function addThroughRelation(
  models: readonly ModelDraft[],
  { name, table, columns }: ModelDraft,
): void {
  const ends = table.columns.filter((column) => !isPrimaryKey(table, column.name))
  if (ends.length !== 2 || ends.some((end) => end.nullable || isUnique(table, end.name))) return
  const [owner, target] = ends.map((end) => targetOf(models, foreignKeyOn(table, end.name)))
  const [ownerField, targetField] = ends.map((end) => columns.get(end.name)?.field)
  if (!owner || !target || !ownerField || !targetField) return
  const options = [`through: '${name}'`]
  if (owner === target || table.keys.length > 2) {
    options.push(`throughFields: [${quoted(ownerField)}, ${quoted(targetField)}]`)
  }
  addField(owner, target, pluralize(targetField), () => options)
}

/**
 * The word for a link table's field: `post_tags` gives `tags`, and `tag_post` gives the model
 * `Tags`.
 */
function wordFor(links: FoundTable, owner: ModelDraft, target: ModelDraft): string {
  const prefix = `${owner.table.name}_`
  if (links.name.startsWith(prefix)) return links.name.slice(prefix.length)
  // The last letter is left out, since it may be that of a plural.
  return links.name.includes(target.table.name.slice(0, -1)) ? target.name : links.name
}

const linkColumns = ({ primaryKey, columns }: FoundTable) =>
  primaryKey.length === 2 ? primaryKey : columns.map(({ name }) => name)

/** The name of the index that a schema gives the second column of a link table. */
export const linkIndexName = (table: FoundTable): string =>
  usualIndexName(table.name, linkColumns(table).slice(1))

/** Makes a table of just two foreign keys a relation, and tells whether it was one. */
export function addLinkRelation(
  models: readonly ModelDraft[],
  table: FoundTable,
  sqlNames: SqlNames,
): boolean {
  const columns = linkColumns(table)
  const [owner, target] = columns.map((name) => targetOf(models, foreignKeyOn(table, name)))
  if (table.columns.length !== 2 || !owner || !target) return false
  if (columns.some((name) => sqlNameFault(name, table.columns))) return false
  if (!sqlNames.claim(linkIndexName(table))) return false
  const ends =
    owner === target ? [`from${owner.name}`, `to${owner.name}`] : [owner.name, target.name]
  const hasUsualColumns = ends.every((end, at) => columns[at] === `${snakeCase(end)}_id`)
  addField(owner, target, pluralize(fieldName(wordFor(table, owner, target))), (field) => {
    const options: string[] = []
    if (table.name !== `${owner.table.name}_${snakeCase(field)}`) {
      options.push(`table: ${quoted(table.name)}`)
    }
    if (!hasUsualColumns) options.push(`columns: [${columns.map(quoted).join(', ')}]`)
    return options
  })
  return true
}
