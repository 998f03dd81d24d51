import type { Input } from '../../bind/index.ts'
import { labelOf, type Section } from '../sections.ts'
import type { Row } from '../values.ts'
import type { Visit } from '../visit.ts'
import type { Draft } from './draft.ts'
import { drawControl } from './widgets.ts'

/** What a form's page has beside its controls. */
export interface FormPage {
  readonly title: string
  readonly url: string
  readonly saves?: boolean
  readonly creating?: boolean
  readonly deleteUrl?: string | false
  /** Hidden inputs, as names and values. */
  readonly fields?: readonly (readonly string[])[]
}

export async function showForm(
  visit: Visit,
  section: Section,
  draft: Draft,
  page: FormPage,
  status: 200 | 409 | 422,
): Promise<Response> {
  const controls = await Promise.all(
    draft.controls.map((control) => drawControl(visit, draft, control, !!page.creating)),
  )
  const errors = controls.filter(({ error }) => error)
  const data = {
    ...page,
    crumb: { name: section.plural, url: visit.listUrl(section) },
    alert: draft.alert ?? (errors.length > 0 && 'Nothing was saved. Check these fields:'),
    errors,
    controls,
    multipart: draft.editable.some(({ field }) => field.kind === 'bytes'),
  }
  return visit.render('form', section, data, status)
}

/** Goes back to the list, or to the row if the user asked to stay with it. */
export function afterSave(
  visit: Visit,
  section: Section,
  row: Row,
  verb: string,
  form: Input,
): Response {
  const stays = form.string('do') === 'stay'
  const url = stays
    ? visit.rowUrl(section, row[section.key.name], 'edit', visit.list)
    : visit.listUrl(section)
  return visit.finish(`${verb} “${labelOf(section, row, visit.zone)}”.`, url)
}
