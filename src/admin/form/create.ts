import { input } from '../../bind/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { lowerFirst } from '../resources/labels.ts'
import type { Resource } from '../resources/resource.ts'
import { controlsOf, whyNotCreate } from './controls.ts'
import { Draft } from './draft.ts'
import { entryOf, getsAutomaticValue } from './entries.ts'
import { afterSave, showForm } from './page.ts'

export async function createRow(request: AdminRequest, resource: Resource): Promise<Response> {
  const page = {
    title: `Add ${lowerFirst(resource.singular)}`,
    url: request.url(resource, 'new', { list: request.listQuery }),
  }
  const reason = await whyNotCreate(request, resource)
  const draft = new Draft(reason ? [] : await controlsOf(request, resource, true))
  const posted = request.c.req.method === 'POST'
  if (reason) {
    draft.alert = reason
    return showForm(request, resource, draft, page, posted ? 409 : 200)
  }
  const show = (status: 200 | 422) =>
    showForm(request, resource, draft, { ...page, saves: true, creating: true }, status)
  if (!posted) {
    for (const control of draft.controls) {
      if (!control.links && !getsAutomaticValue(control)) {
        draft.entries.set(control.name, entryOf(control, control.field.default, request.timeZone))
      }
    }
    return show(200)
  }

  const form = await input(request.c)
  await draft.read(form, request.maxMemory)
  if (draft.searched) return show(200)
  const values = draft.parse(draft.controls, request.timeZone, true)
  if (!values) return show(422)
  const given = [...values].map(([{ links, field }, value]) => [(links ?? field).name, value])
  const row = await request.db
    .model(resource.name)
    .insert(Object.fromEntries(given))
    .catch((error) => draft.showWriteError(resource, error))
  return row ? afterSave(request, resource, row, 'Added', form) : show(422)
}
