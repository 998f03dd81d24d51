// The options, checked against the schema and completed, once at start-up.

import type { Context } from 'hono'
import { humanize, pluralize } from '../../base/labels.ts'
import { didYouMean } from '../../base/suggest.ts'
import type { FieldInfo, ModelInfo, QuerySet } from '../../orm/index.ts'
import { searchOf } from '../../orm/internal.ts'
import { builtInActions } from './options.ts'
import {
  followPath,
  keyOf,
  type Models,
  modelNamed,
  type Path,
  refuse,
  visibleFields,
} from './paths.ts'
import { displayKey } from './row-keys.ts'
import { isNumber, isText, type Row, toDisplay } from './values.ts'

type CustomAction = (rows: QuerySet, c: Context) => unknown

/** A model's options, without their types. */
export interface UntypedModelOptions {
  readonly columns?: readonly string[]
  readonly search?: readonly string[]
  readonly filters?: readonly string[]
  readonly order?: string
  readonly label?: string
  readonly plural?: string
  readonly editable?: boolean
  readonly actions?: Readonly<Record<string, CustomAction>>
}

/**
 * All that the admin knows of a model. One that is not listed has no pages, but its rows may still
 * need names.
 */
export interface Resource {
  readonly name: string
  readonly model: ModelInfo
  readonly listed: boolean
  readonly editable: boolean
  readonly singular: string
  readonly plural: string
  /** The key's field, or the first of several. A relation only ever points at a key of one. */
  readonly key: FieldInfo
  readonly keyFields: readonly FieldInfo[]
  readonly label: FieldInfo
  readonly columns: readonly Path[]
  readonly search: readonly Path[]
  readonly filters: readonly Path[]
  readonly order: string | undefined
  readonly actions: ReadonlyMap<string, CustomAction>
}

const optionNames = [
  'columns',
  'search',
  'filters',
  'order',
  'label',
  'plural',
  'editable',
  'actions',
]

export const isJsonOrBytes = ({ kind }: FieldInfo): boolean => kind === 'json' || kind === 'bytes'

export const isSearchable = (field: FieldInfo): boolean =>
  isText(field) || isNumber(field) || field.choices !== undefined

function defaultLabel(model: ModelInfo): string {
  const texts = visibleFields(model).filter((field) => isText(field) && !field.relation)
  const named = texts.find(({ name }) => name === 'name' || name === 'title')
  return (named ?? texts.find(({ name }) => !model.keyFields.includes(name)))?.name ?? model.key
}

function defaultColumns(model: ModelInfo, label: string): string[] {
  const brief = visibleFields(model).filter(
    (field) => field.kind !== 'text' && !isJsonOrBytes(field),
  )
  const others = brief.filter(({ name }) => name !== label && name !== model.key)
  return [label, ...others.map(({ name, relation }) => relation ?? name)].slice(0, 6)
}

function checkActions(
  subject: string,
  actions: UntypedModelOptions['actions'] = {},
): Resource['actions'] {
  for (const [name, action] of Object.entries(actions)) {
    if (builtInActions.some((taken) => taken === name)) {
      refuse(`${subject}.actions has "${name}", which is built in. Rename it.`)
    }
    if (typeof action !== 'function') refuse(`${subject}.actions.${name} must be a function.`)
  }
  return new Map(Object.entries(actions))
}

/** What an option's paths must be like, and how to say so. */
interface PathRule {
  allows(path: Path): boolean
  readonly reason: string
}

const isOwnField = ({ crosses, field }: Path): boolean =>
  crosses.length === 0 && !isJsonOrBytes(field)

const pathRules = {
  label: {
    allows: isOwnField,
    reason: "a label is one of the model's own fields, and not JSON or bytes",
  },
  columns: {
    allows: ({ many, text }) => !many || !text.includes('__'),
    reason: 'a row has many of those. Name a to-many relation alone, for its count',
  },
  search: {
    allows: ({ field, relation }) => !relation && isSearchable(field),
    reason: 'only text and numbers can be searched. For a relation, name one of its fields',
  },
  filters: {
    allows: ({ field }) => !isJsonOrBytes(field),
    reason: 'JSON and bytes cannot be filtered by',
  },
} satisfies Record<string, PathRule>

function orderRule(columns: readonly Path[]): PathRule {
  const isColumn = (path: Path) => columns.some(({ text }) => text === path.text)
  return {
    allows: (path) => isOwnField(path) || (isColumn(path) && !isJsonOrBytes(path.field)),
    reason: "an order is a column or one of the model's own fields, and not JSON or bytes",
  }
}

function resourceOf(
  models: Models,
  model: ModelInfo,
  listed: UntypedModelOptions | undefined,
): Resource {
  const given = listed ?? {}
  const subject = `The admin's ${model.name}`
  const unknown = Object.keys(given).find((name) => !optionNames.includes(name))
  if (unknown) refuse(`${subject} has no option "${unknown}".${didYouMean(unknown, optionNames)}`)

  function follow(option: string, text: string, rule: PathRule): Path {
    const path = followPath(models, model, text, `${subject}.${option}`)
    const endsAtKeys =
      path.relation && modelNamed(models, path.relation.target).keyFields.length > 1
    const isCount = path.many && option !== 'filters'
    if (endsAtKeys && !isCount) {
      refuse(`${subject}.${option} has "${text}", whose key has several fields. Name one field.`)
    }
    if (!rule.allows(path)) refuse(`${subject}.${option} has "${text}", but ${rule.reason}.`)
    return path
  }

  const key = keyOf(model)
  const label = follow('label', given.label ?? defaultLabel(model), pathRules.label)
  const columnNames = given.columns ?? defaultColumns(model, label.text)
  const columns = columnNames.map((text) => follow('columns', text, pathRules.columns))
  if (columns.length === 0) {
    refuse(`${subject}.columns is empty. Name a column, or leave the option out.`)
  }
  const defaultSearch = [...new Set([...(searchOf(model)?.fields ?? [label.text]), key.name])]
    .map((text) => followPath(models, model, text, subject))
    .filter(pathRules.search.allows)
  const search = given.search?.map((text) => follow('search', text, pathRules.search))
  const filters = given.filters?.map((text) => follow('filters', text, pathRules.filters))
  if (given.order) follow('order', given.order.replace(/^-/, ''), orderRule(columns))
  const singular = humanize(model.name)
  return {
    name: model.name,
    model,
    listed: Boolean(listed),
    editable: given.editable ?? true,
    singular,
    plural: given.plural ?? pluralize(singular),
    key,
    keyFields: model.keyFields.flatMap((name) => model.values[name] ?? []),
    label: label.field,
    columns,
    search: search ?? defaultSearch,
    filters: filters ?? [],
    order: given.order,
    actions: checkActions(subject, given.actions),
  }
}

/** A resource for every model of the schema, with the listed ones first and in their order. */
export function resourcesOf(
  models: Models,
  listed: Readonly<Record<string, UntypedModelOptions | undefined>>,
): Map<string, Resource> {
  const names = new Set([...Object.keys(listed), ...Object.keys(models)])
  const resources = [...names].map((name) =>
    resourceOf(models, modelNamed(models, name), listed[name]),
  )
  if (!resources.some((resource) => resource.listed)) {
    refuse('The admin has no models. List some, as in models: { Post: {} }.')
  }
  return new Map(resources.map((resource) => [resource.name, resource]))
}

/** The fields that {@link labelOf} reads. */
export const labelFields = ({ model, label }: Resource): string[] => [
  ...new Set([...model.keyFields, label.name]),
]

/** What a row is called: its label, or if that is blank or a number key, such as "Post 7". */
export function labelOf(resource: Resource, row: Row, timeZone: string): string {
  const { key, keyFields, label, singular } = resource
  const isBareKey = label === key && (!isText(key) || keyFields.length > 1)
  const text = isBareKey ? '' : toDisplay(label, row[label.name], timeZone).trim()
  return text || `${singular} ${displayKey(resource, row, timeZone)}`.trim()
}
