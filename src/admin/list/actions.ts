import { HttpError } from '../../base/errors.ts'
import { humanize } from '../../base/labels.ts'
import { isResponse } from '../../base/response.ts'
import { input } from '../../bind/index.ts'
import { confirmDelete } from '../delete/page.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { countWithNoun } from '../resources/labels.ts'
import type { Resource } from '../resources/resource.ts'
import { hasKeyAmong, keysOfTokens, maxCompositeKeys } from '../resources/row-keys.ts'
import { validListing } from './listing.ts'

/** Runs an action on the ticked rows, or on all that the list matches. */
export async function runAction(request: AdminRequest, resource: Resource): Promise<Response> {
  const form = await input(request.c)
  const name = form.string('action')
  const scope = form.string('scope')
  const ticked = form.strings('row')
  const action = resource.actions.get(name)
  if (!action && name !== 'delete') {
    throw new HttpError(400, 'There is no such action.', { code: 'ADMIN_LIST_INVALID' })
  }
  await request.require(resource, name)
  if (resource.keyFields.length > 1 && ticked.length > maxCompositeKeys) {
    const message = `Tick at most ${maxCompositeKeys} rows, or choose all that match.`
    throw new HttpError(400, message, { code: 'ADMIN_LIST_INVALID' })
  }
  const rows =
    scope === 'all'
      ? (
          await validListing(request, resource, new URLSearchParams(request.listQuery))
        ).rows.allRows()
      : request.db
          .model(resource.name)
          .filter(hasKeyAmong(resource, keysOfTokens(resource, ticked)))
  const total = await rows.count()
  if (total === 0) {
    return request.redirectWithNotice(
      'Nothing was done, since no rows were chosen.',
      request.listUrl(resource),
    )
  }
  if (!action) {
    const fields = [['action', name], ['scope', scope], ...ticked.map((token) => ['row', token])]
    return confirmDelete(request, resource, {
      rows,
      fields,
      url: request.url(resource, 'action', { list: request.listQuery }),
      back: request.listUrl(resource),
    })
  }
  const outcome = await action(rows, request.c)
  if (isResponse(outcome)) return outcome
  const message =
    typeof outcome === 'string'
      ? outcome
      : `${humanize(name)}: done for ${countWithNoun(total, resource)}.`
  return request.redirectWithNotice(message, request.listUrl(resource))
}
