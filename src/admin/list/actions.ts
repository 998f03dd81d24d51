import { HttpError } from '../../base/errors.ts'
import { humanize } from '../../base/labels.ts'
import { isResponse } from '../../base/response.ts'
import { input } from '../../bind/index.ts'
import { confirmDelete } from '../delete/page.ts'
import type { Section } from '../sections.ts'
import { keysFrom } from '../values.ts'
import type { Visit } from '../visit.ts'
import { counted } from '../wording.ts'
import { soundListing } from './listing.ts'

/** Runs an action on the ticked rows, or on all that the list matches. */
export async function runAction(visit: Visit, section: Section): Promise<Response> {
  const form = await input(visit.c)
  const [name, scope, ticked] = [form.string('action'), form.string('scope'), form.strings('row')]
  const action = section.actions.get(name)
  if (!action && name !== 'delete') {
    throw new HttpError(400, 'There is no such action.', { code: 'ADMIN_LIST_INVALID' })
  }
  await visit.require(section, name)
  const { key } = section
  const rows =
    scope === 'all'
      ? (await soundListing(visit, section, new URLSearchParams(visit.list))).rows.allRows()
      : visit.db.model(section.name).filter({ [`${key.name}__in`]: keysFrom(key, ticked) })
  const total = await rows.count()
  if (total === 0) {
    return visit.finish('Nothing was done, since no rows were chosen.', visit.listUrl(section))
  }
  if (!action) {
    const fields = [['action', name], ['scope', scope], ...ticked.map((token) => ['row', token])]
    return confirmDelete(visit, section, {
      rows,
      fields,
      url: visit.url(section, 'action', { list: visit.list }),
      back: visit.listUrl(section),
    })
  }
  const outcome = await action(rows, visit.c)
  if (isResponse(outcome)) return outcome
  const message =
    typeof outcome === 'string'
      ? outcome
      : `${humanize(name)}: done for ${counted(total, section)}.`
  return visit.finish(message, visit.listUrl(section))
}
