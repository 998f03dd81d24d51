import { humanize } from '../../base/labels.ts'
import type { FieldInfo, RelationInfo } from '../../orm/index.ts'
import { type AdminRequest, filterAsync } from '../request/admin-request.ts'
import { lowerFirst } from '../resources/labels.ts'
import { visibleFields } from '../resources/paths.ts'
import type { Resource } from '../resources/resource.ts'

/** One thing on a form: a stored field, or the links of a many-to-many relation. */
export interface Control {
  readonly name: string
  readonly title: string
  /** For links, the key of their target. */
  readonly field: FieldInfo
  /** Set for the links of a many-to-many relation. */
  readonly links?: RelationInfo
  /** The model to pick from, if the user may view it. */
  readonly target?: Resource
  /** Whether it is only shown. */
  readonly readOnly: boolean
}

async function fieldControl(
  request: AdminRequest,
  resource: Resource,
  field: FieldInfo,
  creating: boolean,
): Promise<Control> {
  const relation = field.relation ? resource.model.relations[field.relation] : undefined
  const pointedAt = relation && request.resource(relation.target)
  const target = pointedAt && (await request.can(pointedAt, 'view')) ? pointedAt : undefined
  const automatic = field.generated === 'key' || field.generated === 'update'
  const isExistingKey = resource.keyFields.includes(field) && !creating
  const cannotPick = relation !== undefined && !target
  const readOnly = automatic || isExistingKey || cannotPick
  const name = field.relation ?? field.name
  return { name, title: humanize(name), field, target, readOnly }
}

/**
 * What the user sees of a row. Links that are rows of a through model are edited on that model's
 * pages.
 */
export async function controlsOf(
  request: AdminRequest,
  resource: Resource,
  creating: boolean,
): Promise<Control[]> {
  const fields = await Promise.all(
    visibleFields(resource.model).map((field) => fieldControl(request, resource, field, creating)),
  )
  const declared = Object.values(resource.model.relations).filter(
    ({ kind, reverse, hidden }) => kind === 'manyToMany' && !reverse && !hidden,
  )
  const canView = (name: string) => request.can(request.resource(name), 'view')
  const open = await filterAsync(
    declared,
    async ({ target, through }) => (await canView(target)) && (!through || canView(through)),
  )
  const links = open.map((relation): Control => {
    const target = request.resource(relation.target)
    return {
      name: relation.name,
      title: humanize(relation.name),
      field: target.key,
      links: relation,
      target,
      readOnly: Boolean(relation.through),
    }
  })
  return [...fields, ...links].filter(({ readOnly }) => !(creating && readOnly))
}

/** Why no form could make a row of this model, if none could. */
export async function whyNotCreate(
  request: AdminRequest,
  resource: Resource,
): Promise<string | undefined> {
  const start = `${resource.plural} cannot be added here, since each needs`
  for (const field of Object.values(resource.model.values)) {
    if (field.optional) continue
    if (field.hidden) return `${start} a value in a hidden field that has no default.`
    const control = await fieldControl(request, resource, field, true)
    if (control.readOnly) {
      return `${start} its ${lowerFirst(control.title)} chosen from rows that you may not view.`
    }
  }
  return undefined
}

/** The URL of the page that adds a row, if the user has that permission. */
export async function addUrl(
  request: AdminRequest,
  resource: Resource,
  list?: string,
): Promise<string | undefined> {
  return (await request.can(resource, 'create'))
    ? request.url(resource, 'new', { list })
    : undefined
}
