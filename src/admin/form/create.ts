import { input } from '../../bind/index.ts'
import type { Section } from '../sections.ts'
import type { Visit } from '../visit.ts'
import { lower } from '../wording.ts'
import { controlsOf, whyNotCreate } from './controls.ts'
import { Draft } from './draft.ts'
import { entryOf, isFilledIn } from './entries.ts'
import { afterSave, showForm } from './page.ts'

export async function createRow(visit: Visit, section: Section): Promise<Response> {
  const page = {
    title: `Add ${lower(section.singular)}`,
    url: visit.url(section, 'new', { list: visit.list }),
  }
  const reason = await whyNotCreate(visit, section)
  const draft = new Draft(reason ? [] : await controlsOf(visit, section, true))
  const posted = visit.c.req.method === 'POST'
  if (reason) {
    draft.alert = reason
    return showForm(visit, section, draft, page, posted ? 409 : 200)
  }
  const show = (status: 200 | 422) =>
    showForm(visit, section, draft, { ...page, saves: true, creating: true }, status)
  if (!posted) {
    for (const control of draft.controls) {
      if (!control.links && !isFilledIn(control)) {
        draft.entries.set(control.name, entryOf(control, control.field.default, visit.zone))
      }
    }
    return show(200)
  }

  const form = await input(visit.c)
  await draft.read(form, visit.maxMemory)
  if (draft.searched) return show(200)
  const values = draft.parse(draft.controls, visit.zone, true)
  if (!values) return show(422)
  const given = [...values].map(([{ links, field }, value]) => [(links ?? field).name, value])
  const row = await visit.db
    .model(section.name)
    .insert(Object.fromEntries(given))
    .catch((error) => draft.blame(section, error))
  return row ? afterSave(visit, section, row, 'Added', form) : show(422)
}
