import { count, type QuerySet } from '../../orm/index.ts'
import type { Path } from '../paths.ts'
import { labelOf, type Section } from '../sections.ts'
import { isNumber, type Row, toDisplay } from '../values.ts'
import type { Visit } from '../visit.ts'
import { numeral } from '../wording.ts'

/** A cell as the page draws it. */
export interface Cell {
  readonly text: string
  readonly style: string
  readonly url?: string
}

/** The name under which a row holds what a column shows, and by which it is sorted. */
export function sourceOf(visit: Visit, { text, relation, many }: Path): string {
  // No field can be named so.
  if (many) return `${text}#`
  return relation ? `${text}__${visit.section(relation.target).label.name}` : text
}

export function styleOf({ field, relation, many }: Path): string {
  if (many || (!relation && isNumber(field))) return 'number'
  return !relation && field.kind.startsWith('date') ? 'time' : ''
}

/** The rows with just what these columns need: one statement, however many relations they cross. */
export function reading(visit: Visit, section: Section, rows: QuerySet, columns: readonly Path[]) {
  const singles = columns
    .filter(({ many }) => !many)
    .flatMap((path) => [path.text, sourceOf(visit, path)])
  const counts = columns
    .filter(({ many }) => many)
    .map((path) => [sourceOf(visit, path), count(path.text)] as const)
  const names = new Set([section.key.name, ...singles])
  return rows.select(...names).annotate(Object.fromEntries(counts))
}

export function cellOf(visit: Visit, path: Path, row: Row): Cell {
  const value = row[sourceOf(visit, path)]
  const style = styleOf(path)
  if (path.many) return { text: numeral(Number(value)), style }
  if (row[path.text] === null) return { text: '', style }
  if (path.relation) {
    const target = visit.section(path.relation.target)
    const key = row[path.text]
    const text = labelOf(target, { [target.label.name]: value, [target.key.name]: key }, visit.zone)
    return { text, style, url: target.listed ? visit.rowUrl(target, key) : undefined }
  }
  const text = toDisplay(path.field, value, visit.zone)
  if (path.field.kind === 'bool') return { text, style: value ? 'yes' : 'no' }
  return { text, style: path.field.choices ? 'choice' : style }
}
