// A filter's parameters are `is.path` for a choice, `has.path` for text, and `from.path` and
// `to.path` for a range.

import { humanize } from '../../base/labels.ts'
import { fromWallClock } from '../../base/time.ts'
import { and, type Condition, or } from '../../orm/index.ts'
import type { AdminRequest, Query } from '../request/admin-request.ts'
import { choicesOf, type Option, rowOptions, sortedSample } from '../resources/choices.ts'
import type { Path } from '../resources/paths.ts'
import { isSearchable, labelFields } from '../resources/resource.ts'
import { matchesSearch, searchError } from '../resources/search.ts'
import { fromText, fromToken, isNumber, isText, isTime, type Parsed } from '../resources/values.ts'

/**
 * The option for rows with no value. It is not valid percent-encoding, so no real value has this
 * token.
 */
const none = '%none'
const maxOptions = 100
const day = 86_400_000

const isRange = (path: Path) => !path.relation && (isTime(path.field) || isNumber(path.field))

/** The parameters that a filter reads. */
export function parametersOf(path: Path): string[] {
  if (isRange(path)) return [`from.${path.text}`, `to.${path.text}`]
  return path.relation || isText(path.field)
    ? [`is.${path.text}`, `has.${path.text}`]
    : [`is.${path.text}`]
}

function lookup(key: string, { value, error }: Parsed): Condition | string {
  return error ?? and({ [key]: value })
}

/** A time is filtered by whole days on the app's clocks, the last one included. */
function dayBound(
  { text: path, field }: Path,
  end: string,
  text: string,
  timeZone: string,
): Condition | string {
  const { value, error } = fromText({ ...field, kind: 'date' }, text)
  if (error) return error
  const midnight = new Date(Date.parse(`${value}`) + (end === 'to' ? day : 0))
  const bound = fromWallClock(midnight, timeZone)
  const year = bound.getUTCFullYear()
  if (year < 1 || year > 9999) {
    // No stored time is outside these years, so the bound admits all of them or none.
    const admitsAll = end === 'to' ? year > 9999 : year < 1
    return admitsAll ? and({ [`${path}__isnull`]: false }) : or()
  }
  return and({ [`${path}__${end === 'to' ? 'lt' : 'gte'}`]: bound })
}

/** What one parameter asks for, or why it cannot be read. */
export function conditionOf(
  request: AdminRequest,
  path: Path,
  parameter: string,
  text: string,
): Condition | string {
  const verb = parameter.slice(0, parameter.indexOf('.'))
  if (verb === 'is') {
    return lookup(
      path.text,
      text === none ? { value: null } : fromText(path.field, fromToken(text)),
    )
  }
  if (verb === 'has') {
    const target = path.relation && request.resource(path.relation.target)
    const named = target && {
      ...path,
      text: `${path.text}__${target.label.name}`,
      field: target.label,
    }
    const paths = [named ?? path].filter(({ field }) => isSearchable(field))
    return searchError(text) ?? matchesSearch(paths, text)
  }
  if (path.field.kind === 'datetime') return dayBound(path, verb, text, request.timeZone)
  return lookup(`${path.text}__${verb === 'to' ? 'lte' : 'gte'}`, fromText(path.field, text))
}

/** A filter's choices, or undefined where there are too many to list. */
async function optionsOf(
  request: AdminRequest,
  { relation, field }: Path,
): Promise<Option[] | undefined> {
  if (!relation) return choicesOf(field)
  const target = request.resource(relation.target)
  const sample = sortedSample(target, request.db.model(target.name), maxOptions + 1)
  const rows = await sample.values(...labelFields(target))
  return rows.length > maxOptions ? undefined : rowOptions(target, rows, request.timeZone)
}

/** A filter as the page draws it. */
export async function drawFilter(request: AdminRequest, path: Path, state: Query): Promise<object> {
  const title = humanize(path.text)
  const control = (verb: string) => ({
    name: `${verb}.${path.text}`,
    value: state[`${verb}.${path.text}`] ?? '',
  })
  if (isRange(path)) {
    return {
      title,
      type: isTime(path.field) ? 'date' : 'text',
      from: control('from'),
      to: control('to'),
    }
  }
  const is = control('is')
  const has = control('has')
  const choices = await optionsOf(request, path)
  if (!choices || has.value) return { title, has, kept: is.value && is }
  const options = [...choices, ...(path.nullable ? [{ value: none, label: 'None' }] : [])]
  return {
    title,
    is,
    options: options.map((option) => ({ ...option, chosen: option.value === is.value })),
  }
}
