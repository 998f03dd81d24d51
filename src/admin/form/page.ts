import type { Input } from '../../bind/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { labelOf, type Resource } from '../resources/resource.ts'
import { keyOfRow } from '../resources/row-keys.ts'
import type { Row } from '../resources/values.ts'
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
  request: AdminRequest,
  resource: Resource,
  draft: Draft,
  page: FormPage,
  status: 200 | 409 | 422,
): Promise<Response> {
  const controls = await Promise.all(
    draft.controls.map((control) => drawControl(request, draft, control, Boolean(page.creating))),
  )
  const errors = controls.filter(({ error }) => error)
  const data = {
    ...page,
    crumb: { name: resource.plural, url: request.listUrl(resource) },
    alert: draft.alert ?? (errors.length > 0 && 'Nothing was saved. Check these fields:'),
    errors,
    controls,
    multipart: draft.editable.some(({ field }) => field.kind === 'bytes'),
  }
  return request.render('form', resource, data, status)
}

/** Goes back to the list, or to the row if the user asked to stay with it. */
export function afterSave(
  request: AdminRequest,
  resource: Resource,
  row: Row,
  verb: string,
  form: Input,
): Response {
  const stays = form.string('do') === 'stay'
  const url = stays
    ? request.rowUrl(resource, keyOfRow(resource, row), 'edit', request.listQuery)
    : request.listUrl(resource)
  return request.redirectWithNotice(`${verb} “${labelOf(resource, row, request.timeZone)}”.`, url)
}
