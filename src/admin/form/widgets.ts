// Each control as the form's template draws it.

import type { AdminRequest } from '../request/admin-request.ts'
import { choicesOf, type Option } from '../resources/choices.ts'
import { formatCount, lowerFirst } from '../resources/labels.ts'
import { labelOf } from '../resources/resource.ts'
import { isNumber, isText, toToken } from '../resources/values.ts'
import type { Control } from './controls.ts'
import type { Draft } from './draft.ts'
import {
  canBeEmpty,
  type Entry,
  getsAutomaticValue,
  isCheckbox,
  isOptionalText,
} from './entries.ts'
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
    return entry.length > maxLinks && control.readOnly
      ? `More than ${formatCount(maxLinks)} links cannot be edited here.`
      : ''
  }
  const formats: Record<string, string> = {
    datetime: `Time zone: ${request.timeZone}.`,
    json: 'JSON.',
    bytes: 'Base64, or a file.',
  }
  const blank = field.generated ? 'Leave blank for the present.' : 'Leave blank for the default.'
  const format = !target && (!control.readOnly || field.kind === 'datetime') && formats[field.kind]
  return [format, creating && getsAutomaticValue(control) && blank].filter(Boolean).join(' ')
}

function drawSelect({ field }: Control, choices: Option[], [text]: Entry): object {
  const token = text === undefined ? undefined : toToken(text)
  const options = choices.map((option) => ({ ...option, chosen: option.value === token }))
  // A row may hold a choice that the schema has since lost.
  if (text !== undefined && !options.some(({ chosen }) => chosen)) {
    options.push({ value: toToken(text), label: text, chosen: true })
  }
  return { widget: 'select', options, clearable: field.nullable || text === undefined }
}

/** A foreign key may point outside the scope. With nothing chosen, a save would clear it. */
function missingOptions(entry: Entry): object[] {
  return entry.map((text) => ({
    value: toToken(text),
    label: `Not available (${text})`,
    chosen: true,
  }))
}

/** The tick that tells empty text from no value, where a blank control could mean either. */
function drawBlankTick(control: Control, [text]: Entry, failed: boolean): object | undefined {
  if (!canBeEmpty(control) || isOptionalText(control)) return undefined
  const { nullable } = control.field
  const isNeeded = nullable || text === '' || (failed && text === undefined)
  return isNeeded ? { chosen: text === '', nullable } : undefined
}

/** Numbers go in text inputs, since a number input rounds long ones. */
const inputTypes: Record<string, string> = { date: 'date', datetime: 'datetime-local' }

function drawInput(control: Control, entry: Entry, failed: boolean): object {
  const { field } = control
  const [text = ''] = entry
  if (isCheckbox(control)) return { widget: 'checkbox', chosen: text === 'true' }
  const choices = choicesOf(field)
  if (choices) return drawSelect(control, choices, entry)
  const blank = drawBlankTick(control, entry, failed)
  const code = field.kind === 'json' || field.kind === 'bytes'
  // A one-line input would drop line breaks.
  if (code || field.kind === 'text' || /[\r\n]/.test(text)) {
    return { widget: 'textarea', text, blank, code, file: field.kind === 'bytes' }
  }
  // A date input would drop text that it cannot read, which the user needs to correct.
  const holdsBadText = failed && text !== ''
  return {
    widget: 'input',
    type: holdsBadText ? 'text' : (inputTypes[field.kind] ?? 'text'),
    text,
    blank,
    short: !isText(field),
    // A phone's numeric keyboard has no minus sign.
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
  if (control.readOnly) {
    return { ...common, widget: 'fixed', value: await drawValue(request, control, entry) }
  }
  const required =
    !links &&
    !field.nullable &&
    !isCheckbox(control) &&
    !isOptionalText(control) &&
    !(creating && getsAutomaticValue(control))
  const search = draft.searches.get(name) ?? ''
  const [conflict, picker] = await Promise.all([
    theirs && drawValue(request, control, theirs),
    target && drawPicker(request, target, entry, search.trim()),
  ])
  if (!picker) {
    return { ...common, required, conflict, ...drawInput(control, entry, Boolean(error)) }
  }
  return {
    ...common,
    ...picker,
    options: picker.lost && !links ? [...missingOptions(entry), ...picker.options] : picker.options,
    widget: 'picker',
    type: links ? 'checkbox' : 'radio',
    error: picker.lost ? 'A row that was chosen no longer exists.' : error,
    required,
    conflict,
    clearable: !links && !required && { chosen: entry.length === 0 },
    search,
    focused: draft.searched === name,
  }
}
