import { input } from '../../bind/index.ts'
import { ForeignKeyViolationError, GuardError, type QuerySet } from '../../orm/index.ts'
import { digest, keyInQuery, noSuchRow } from '../keys.ts'
import { labelOf, type Section } from '../sections.ts'
import { keyToken } from '../values.ts'
import type { Visit } from '../visit.ts'
import { counted, lower, numeral } from '../wording.ts'
import { type CountedGroup, impactOf, maxDepth, maxRows } from './impact.ts'

/** The rows to delete, and the form that asks for them again. */
export interface Choice {
  readonly rows: QuerySet
  readonly url: string
  readonly fields: readonly (readonly string[])[]
  readonly back: string
}

const changed =
  'These rows changed while you were looking, so nothing was deleted. Check them again.'

/** Why a group stands in the way, if it does. */
async function obstacle(
  visit: Visit,
  { section, fate }: CountedGroup,
): Promise<string | undefined> {
  if (fate === 'restrict') return 'Delete these first, or point them elsewhere.'
  if (fate === 'chosen' || fate === 'unlink') return undefined
  const [action, outcome] = fate === 'cascade' ? ['delete', 'deleted too'] : ['edit', 'changed']
  if (await visit.can(section, action)) return undefined
  return `These would be ${outcome}, and ${section.listed ? `you may not ${action}` : 'this site does not manage'} them.`
}

/** A group as the page draws it. Rows that the user may not view are neither named nor counted. */
async function describe(visit: Visit, group: CountedGroup) {
  const { section, fate, count, samples } = group
  const open = !group.secret && (await visit.can(section, 'view'))
  const rows = (open ? samples : []).map((row) => ({
    name: labelOf(section, row, visit.zone),
    url: section.listed && visit.rowUrl(section, row[section.key.name]),
  }))
  const title = open ? counted(count, section) : `Some ${lower(section.plural)}`
  const more = open && count > rows.length && numeral(count - rows.length)
  return { fate, open, title, rows, more, obstacle: await obstacle(visit, group) }
}

/** Deletes the chosen rows, unless any group has gained or lost a row since it was counted. */
async function carryOut(
  visit: Visit,
  chosen: CountedGroup,
  groups: readonly CountedGroup[],
): Promise<string | undefined> {
  const guarded = groups.filter(({ fate }) => fate !== 'unlink')
  try {
    await visit.db.batch((b) => [
      ...guarded.map(({ section, condition, count }) =>
        b.model(section.name).filter(condition).update({}, { expect: count }),
      ),
      b.model(chosen.section.name).filter(chosen.condition).delete(),
    ])
    return undefined
  } catch (error) {
    if (error instanceof GuardError) return changed
    if (error instanceof ForeignKeyViolationError) {
      return 'The database refused, since other rows point at these. Nothing was deleted.'
    }
    throw error
  }
}

/** Shows what deleting would do, and does it once the user has agreed to just that. */
export async function confirmDelete(
  visit: Visit,
  section: Section,
  choice: Choice,
  failure?: string,
): Promise<Response> {
  const groups = await impactOf(visit, section, choice.rows)
  const page = { ...choice, crumb: { name: section.plural, url: visit.listUrl(section) } }
  if (!groups) {
    const alert = `This reaches more than ${numeral(maxRows)} rows or ${maxDepth} levels, which is too much to check. Delete fewer at a time.`
    return visit.render(
      'delete',
      section,
      { ...page, title: 'Too much to delete', alert, refused: true },
      409,
    )
  }
  const [chosen] = groups
  if (!chosen?.samples[0]) throw noSuchRow(section)
  const subject =
    chosen.count === 1
      ? `“${labelOf(section, chosen.samples[0], visit.zone)}”`
      : counted(chosen.count, section)
  const described = await Promise.all(
    groups.filter(({ count }) => count > 0).map((group) => describe(visit, group)),
  )
  const blockers = described.filter((group) => group.obstacle)
  const shownKeys = chosen.samples.map((row) => keyToken(section.key, row[section.key.name]))
  const seen = await digest([
    shownKeys,
    described.flatMap(({ fate, title }) => (fate === 'unlink' ? [] : [fate, title])),
  ])

  const agreed = visit.c.req.method === 'POST' && !failure && (await input(visit.c)).string('seen')
  if (agreed === seen && blockers.length === 0) {
    const refusal = await carryOut(visit, chosen, groups)
    return refusal
      ? confirmDelete(visit, section, choice, refusal)
      : visit.finish(`Deleted ${subject}.`, visit.listUrl(section))
  }
  const refused = blockers.length > 0
  const data = {
    ...page,
    title: refused ? `Cannot delete ${subject}` : `Delete ${subject}?`,
    alert: failure ?? (agreed && !refused && changed),
    refused,
    blockers,
    going: described.filter(({ fate }) => fate === 'chosen' || fate === 'cascade'),
    staying: described.filter(
      ({ fate, open }) => fate === 'setNull' || (fate === 'unlink' && open),
    ),
    seen,
  }
  return visit.render('delete', section, data, agreed || failure ? 409 : 200)
}

export function deleteRow(visit: Visit, section: Section): Promise<Response> {
  const key = keyInQuery(visit, section)
  return confirmDelete(visit, section, {
    rows: visit.db.model(section.name).filter({ [section.key.name]: key }),
    url: visit.rowUrl(section, key, 'delete', visit.list),
    fields: [],
    back: visit.rowUrl(section, key, 'edit', visit.list),
  })
}
