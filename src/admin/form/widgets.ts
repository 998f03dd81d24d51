// Each control as the form's template draws it.

import type { AdminRequest } from '../request/admin-request.ts'
import { choicesOf } from '../resources/choices.ts'
import { formatCount, lowerFirst } from '../resources/labels.ts'
import { labelOf } from '../resources/resource.ts'
import { isNumber, isText, toToken } from '../resources/values.ts'
import type { Control } from './controls.ts'
import type { Draft } from './draft.ts'
import { canBeEmpty, type Entry, isCheckbox, isFilledIn, isOptionalText } from './entries.ts'
import { drawPicker, rowsIn } from './picker.ts'
import { maxLinks } from './snapshot.ts'

const maxNamed = 50

/** An entry to be read, with links to the rows that it names. */
async function drawValue(
  request: AdminRequest,
  { field, target }: Control,
  entry: Entry,
): Promise<object> {
  const [text] = entry
  if (text === undefined) return { none: true }
  if (!target) {
    const choice = choicesOf(field)?.find(({ value }) => value === toToken(text))
    return { text: choice?.label ?? (field.kind === 'datetime' ? text.replace('T', ' ') : text) }
  }
  const rows = (await rowsIn(request, target, entry.slice(0, maxNamed))).map((row) => ({
    name: labelOf(target, row, request.timeZone),
    url: target.listed && request.rowUrl(target, row[target.key.name]),
  }))
  const rest = entry.length > maxLinks ? 'many' : formatCount(entry.length - maxNamed)
  return { rows, more: entry.length > maxNamed && rest }
}

function hintFor(request: AdminRequest, control: Control, entry: Entry, creating: boolean): string {
  const { field, links, target } = control
  if (links?.through) {
    return `These links are kept as ${lowerFirst(request.resource(links.through).plural)}.`
  }
  if (links) {
    return entry.length > maxLinks && control.fixed
      ? `More than ${formatCount(maxLinks)} links cannot be edited here.`
      : ''
  }
  const formats: Record<string, string> = {
    datetime: `Time zone: ${request.timeZone}.`,
    json: 'JSON.',
    bytes: 'Base64, or a file.',
  }
  const blank = field.generated ? 'Leave blank for the present.' : 'Leave blank for the default.'
  const format = !target && (!control.fixed || field.kind === 'datetime') && formats[field.kind]
  return [format, creating && isFilledIn(control) && blank].filter(Boolean).join(' ')
}

function drawInput(control: Control, entry: Entry, failed: boolean): object {
  const { field } = control
  const [text = ''] = entry
  if (isCheckbox(control)) return { widget: 'checkbox', chosen: text === 'true' }
  const choices = choicesOf(field)
  if (choices) {
    const [token] = entry.map(toToken)
    // A row may hold a choice that the schema has since lost.
    const stray =
      token && !choices.some(({ value }) => value === token) ? [{ value: token, label: text }] : []
    const options = [...choices, ...stray].map((option) => ({
      ...option,
      chosen: option.value === token,
    }))
    return { widget: 'select', options, clearable: field.nullable || !token }
  }
  const empty = entry[0] === ''
  const ambiguous =
    canBeEmpty(control) &&
    !isOptionalText(control) &&
    (field.nullable || empty || (failed && !text))
  const blank = ambiguous && { chosen: empty, nullable: field.nullable }
  const code = field.kind === 'json' || field.kind === 'bytes'
  // A one-line box would drop line breaks.
  if (code || field.kind === 'text' || /[\r\n]/.test(text)) {
    return { widget: 'textarea', text, blank, code, file: field.kind === 'bytes' }
  }
  // Numbers go in text boxes, since a number box rounds long ones. A date box would drop text that it cannot read.
  const types: Record<string, string> = { date: 'date', datetime: 'datetime-local' }
  const type = (!(failed && text) && types[field.kind]) || 'text'
  return {
    widget: 'input',
    type,
    text,
    blank,
    short: !isText(field),
    numeric: isNumber(field) && field.range?.[0] === 0n,
  }
}

export async function drawControl(
  request: AdminRequest,
  draft: Draft,
  control: Control,
  creating: boolean,
) {
  const { name, title, field, target, links } = control
  const entry = draft.entry(control)
  const error = draft.errors.get(name)
  const theirs = draft.conflicts.get(name)
  const common = { name, title, error, hint: hintFor(request, control, entry, creating) }
  if (control.fixed) {
    return { ...common, widget: 'fixed', value: await drawValue(request, control, entry) }
  }
  const required =
    !links &&
    !field.nullable &&
    !isCheckbox(control) &&
    !isOptionalText(control) &&
    !(creating && isFilledIn(control))
  const search = draft.searches.get(name) ?? ''
  const [rival, picker] = await Promise.all([
    theirs && drawValue(request, control, theirs),
    target && drawPicker(request, target, entry, search.trim()),
  ])
  if (!picker) return { ...common, required, rival, ...drawInput(control, entry, !!error) }
  return {
    ...common,
    ...picker,
    widget: 'picker',
    type: links ? 'checkbox' : 'radio',
    error: picker.lost ? 'A row that was chosen no longer exists.' : error,
    required,
    rival,
    clearable: !links && !required && { chosen: entry.length === 0 },
    search,
    focused: draft.searched === name,
  }
}
