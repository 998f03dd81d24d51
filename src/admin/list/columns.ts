import { count, type FieldInfo, type QuerySet } from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { formatCount } from '../resources/labels.ts'
import type { Path } from '../resources/paths.ts'
import { labelOf, type Resource } from '../resources/resource.ts'
import { isNumber, isTime, type Row, toDisplay } from '../resources/values.ts'

/** A cell as the page draws it. */
export interface Cell {
  readonly text: string
  readonly style: string
  readonly url?: string
}

/** The name under which a row holds what a column shows, and by which it is sorted. */
export function sourceOf(request: AdminRequest, { text, relation, many }: Path): string {
  // A count's name ends in #, so that it cannot clash with a field's.
  if (many) return `${text}#`
  return relation ? `${text}__${request.resource(relation.target).label.name}` : text
}

/** The field whose value a column shows. For a relation, that is the label of its model. */
export function shownField(request: AdminRequest, { field, relation }: Path): FieldInfo {
  return relation ? request.resource(relation.target).label : field
}

/** The CSS class of a column. */
export function styleOf({ field, relation, many }: Path): string {
  if (many || (!relation && isNumber(field))) return 'number'
  return !relation && isTime(field) ? 'time' : ''
}

/** The rows with just what these columns need: one statement, however many relations they cross. */
export function selectColumns(
  request: AdminRequest,
  resource: Resource,
  rows: QuerySet,
  columns: readonly Path[],
) {
  const singles = columns
    .filter(({ many }) => !many)
    .flatMap((path) => [path.text, sourceOf(request, path)])
  const counts = columns
    .filter(({ many }) => many)
    .map((path) => [sourceOf(request, path), count(path.text)] as const)
  const names = new Set([...resource.model.keyFields, ...singles])
  return rows.select(...names).annotate(Object.fromEntries(counts))
}

export function cellOf(request: AdminRequest, path: Path, row: Row): Cell {
  const value = row[sourceOf(request, path)]
  const style = styleOf(path)
  if (path.many) return { text: formatCount(Number(value)), style }
  if (row[path.text] === null) return { text: '', style }
  if (path.relation) {
    const target = request.resource(path.relation.target)
    const key = row[path.text]
    const text = labelOf(
      target,
      { [target.label.name]: value, [target.key.name]: key },
      request.timeZone,
    )
    return { text, style, url: target.listed ? request.rowUrl(target, key) : undefined }
  }
  const text = toDisplay(path.field, value, request.timeZone)
  if (path.field.kind === 'bool') return { text, style: value ? 'yes' : 'no' }
  return { text, style: path.field.choices ? 'choice' : style }
}
