import { input } from '../../bind/index.ts'
import { ForeignKeyViolationError, GuardError, type QuerySet } from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { digest, keyInQuery, noSuchRow } from '../request/keys.ts'
import { countWithNoun, formatCount, lowerFirst } from '../resources/labels.ts'
import { labelOf, type Resource } from '../resources/resource.ts'
import { keyOfRow, keyValues, rowToken } from '../resources/row-keys.ts'
import { type CountedGroup, impactOf, maxDepth, maxRows } from './impact.ts'

/** The rows to delete, and the form that asks for them again. */
export interface DeleteTarget {
  readonly rows: QuerySet
  /** Where the confirmation is posted, and with what hidden inputs. */
  readonly url: string
  readonly fields: readonly (readonly string[])[]
  /** Where Cancel leads. */
  readonly back: string
}

const changedMessage =
  'These rows changed while you were looking, so nothing was deleted. Check them again.'

/** Why a group stands in the way, if it does. */
async function reasonToRefuse(
  request: AdminRequest,
  { resource, effect }: CountedGroup,
): Promise<string | undefined> {
  if (effect === 'restrict') return 'Delete these first, or point them elsewhere.'
  if (effect === 'chosen' || effect === 'unlink') return undefined
  const action = effect === 'cascade' ? 'delete' : 'edit'
  if (await request.can(resource, action)) return undefined
  const outcome = effect === 'cascade' ? 'deleted too' : 'changed'
  const reason = resource.listed ? `you may not ${action}` : 'this site does not manage'
  return `These would be ${outcome}, and ${reason} them.`
}

/** A group as the page draws it. Rows that the user may not view are neither named nor counted. */
async function describe(request: AdminRequest, group: CountedGroup) {
  const { resource, effect, count, samples } = group
  const viewable = !group.secret && (await request.can(resource, 'view'))
  const rows = (viewable ? samples : []).map((row) => ({
    name: labelOf(resource, row, request.timeZone),
    url: resource.listed && request.rowUrl(resource, keyOfRow(resource, row)),
  }))
  const title = viewable ? countWithNoun(count, resource) : `Some ${lowerFirst(resource.plural)}`
  const more = viewable && count > rows.length && formatCount(count - rows.length)
  return { effect, viewable, title, rows, more, blockedBy: await reasonToRefuse(request, group) }
}

/**
 * Deletes the chosen rows, or says why not, as when a group has gained or lost a row since it was
 * counted.
 */
async function deleteGroups(
  request: AdminRequest,
  chosen: CountedGroup,
  groups: readonly CountedGroup[],
): Promise<string | undefined> {
  const guarded = groups.filter(({ effect }) => effect !== 'unlink')
  try {
    // An update of nothing only checks its count, and fails the whole batch if that differs.
    await request.db.batch((b) => [
      ...guarded.map(({ resource, condition, count }) =>
        b.model(resource.name).filter(condition).update({}, { expect: count }),
      ),
      b.model(chosen.resource.name).filter(chosen.condition).delete(),
    ])
    return undefined
  } catch (error) {
    if (error instanceof GuardError) return changedMessage
    if (error instanceof ForeignKeyViolationError) {
      return 'The database refused, since other rows point at these. Nothing was deleted.'
    }
    throw error
  }
}

/** Shows what deleting would do, and does it once the user has agreed to just that. */
export async function confirmDelete(
  request: AdminRequest,
  resource: Resource,
  target: DeleteTarget,
  failure?: string,
): Promise<Response> {
  const groups = await impactOf(request, resource, target.rows)
  const page = { ...target, crumb: { name: resource.plural, url: request.listUrl(resource) } }
  if (!groups) {
    const alert = `This reaches more than ${formatCount(maxRows)} rows or ${maxDepth} levels, which is too much to check. Delete fewer at a time.`
    return request.render(
      'delete',
      resource,
      { ...page, title: 'Too much to delete', alert, refused: true },
      409,
    )
  }
  const [chosen] = groups
  if (!chosen?.samples[0]) throw noSuchRow(resource)
  const subject =
    chosen.count === 1
      ? `“${labelOf(resource, chosen.samples[0], request.timeZone)}”`
      : countWithNoun(chosen.count, resource)
  const described = await Promise.all(
    groups.filter(({ count }) => count > 0).map((group) => describe(request, group)),
  )
  const blockers = described.filter((group) => group.blockedBy)
  const shownKeys = chosen.samples.map((row) => rowToken(resource, row))
  // The confirmation posts this back, so that only what was shown can be deleted.
  const seen = await digest([
    shownKeys,
    described.flatMap(({ effect, title }) => (effect === 'unlink' ? [] : [effect, title])),
  ])

  const isConfirmation = request.c.req.method === 'POST' && !failure
  const agreed = isConfirmation ? (await input(request.c)).string('seen') : undefined
  if (agreed === seen && blockers.length === 0) {
    const refusal = await deleteGroups(request, chosen, groups)
    return refusal
      ? confirmDelete(request, resource, target, refusal)
      : request.redirectWithNotice(`Deleted ${subject}.`, request.listUrl(resource))
  }
  const refused = blockers.length > 0
  const data = {
    ...page,
    title: refused ? `Cannot delete ${subject}` : `Delete ${subject}?`,
    alert: failure ?? (agreed && !refused && changedMessage),
    refused,
    blockers,
    deleted: described.filter(({ effect }) => effect === 'chosen' || effect === 'cascade'),
    unlinked: described.filter(
      ({ effect, viewable }) => effect === 'setNull' || (effect === 'unlink' && viewable),
    ),
    seen,
  }
  return request.render('delete', resource, data, agreed || failure ? 409 : 200)
}

export function deleteRow(request: AdminRequest, resource: Resource): Promise<Response> {
  const key = keyInQuery(request, resource)
  return confirmDelete(request, resource, {
    rows: request.db.model(resource.name).filter(keyValues(resource, key)),
    url: request.rowUrl(resource, key, 'delete', request.listQuery),
    fields: [],
    back: request.rowUrl(resource, key, 'edit', request.listQuery),
  })
}
