import { humanize } from '../../base/labels.ts'
import type { FieldInfo, RelationInfo } from '../../orm/index.ts'
import { visibleFields } from '../paths.ts'
import type { Section } from '../sections.ts'
import type { Visit } from '../visit.ts'
import { lower } from '../wording.ts'

/** One thing on a form: a stored field, or the links of a many-to-many relation. */
export interface Control {
  readonly name: string
  readonly title: string
  /** For links, the key of their target. */
  readonly field: FieldInfo
  readonly links?: RelationInfo
  /** The model to pick from, if the user may view it. */
  readonly target?: Section
  /** Whether it is only shown. */
  readonly fixed: boolean
}

async function fieldControl(
  visit: Visit,
  section: Section,
  field: FieldInfo,
  creating: boolean,
): Promise<Control> {
  const relation = section.model.relations[field.relation ?? '']
  const pointedAt = relation && visit.section(relation.target)
  const target = pointedAt && (await visit.can(pointedAt, 'view')) ? pointedAt : undefined
  const automatic = field.generated === 'key' || field.generated === 'update'
  const fixed = automatic || (field === section.key && !creating) || (!!relation && !target)
  const name = field.relation ?? field.name
  return { name, title: humanize(name), field, target, fixed }
}

/** What the user sees of a row. Links that are rows of a through model are edited on that model's pages. */
export async function controlsOf(
  visit: Visit,
  section: Section,
  creating: boolean,
): Promise<Control[]> {
  const fields = await Promise.all(
    visibleFields(section.model).map((field) => fieldControl(visit, section, field, creating)),
  )
  const declared = Object.values(section.model.relations).filter(
    ({ kind, reverse, hidden }) => kind === 'manyToMany' && !reverse && !hidden,
  )
  const canView = (name: string) => visit.can(visit.section(name), 'view')
  const open = await visit.keep(
    declared,
    async ({ target, through }) => (await canView(target)) && (!through || canView(through)),
  )
  const links = open.map((relation): Control => {
    const target = visit.section(relation.target)
    return {
      name: relation.name,
      title: humanize(relation.name),
      field: target.key,
      links: relation,
      target,
      fixed: !!relation.through,
    }
  })
  return [...fields, ...links].filter(({ fixed }) => !(creating && fixed))
}

/** Why no form could make a row of this model, if none could. */
export async function whyNotCreate(visit: Visit, section: Section): Promise<string | undefined> {
  const start = `${section.plural} cannot be added here, since each needs`
  for (const field of Object.values(section.model.values)) {
    if (field.optional) continue
    if (field.hidden) return `${start} a value in a hidden field that has no default.`
    const control = await fieldControl(visit, section, field, true)
    if (control.fixed) {
      return `${start} its ${lower(control.title)} chosen from rows that you may not view.`
    }
  }
  return undefined
}

/** Where to add a row, if the user may. That page says why, if none can be added. */
export async function addUrl(
  visit: Visit,
  section: Section,
  list?: string,
): Promise<string | undefined> {
  return (await visit.can(section, 'create')) ? visit.url(section, 'new', { list }) : undefined
}
