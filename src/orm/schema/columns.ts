import { messageOf } from '../../base/errors.ts'
import type { FieldSpec } from './fields.ts'
import type { Column, Model } from './model.ts'
import { schemaFault, snakeCase } from './names.ts'
import { timeForms } from './times.ts'
import { storable } from './values.ts'

export function emptyModel(name: string, table: string): Model {
  // Without a prototype, a path such as `constructor` finds nothing.
  const values = Object.create(null)
  const relations = Object.create(null)
  const parts: Omit<Model, 'keyColumn'> = {
    name,
    table,
    key: '',
    keyFields: [],
    values,
    relations,
    indexes: [],
    columns: [],
    primary: [],
  }
  return parts as Model
}

const isIntegerIn = (value: unknown, low: number, high: number) =>
  Number.isInteger(value) && Number(value) >= low && Number(value) <= high

/** What is wrong with a field's options, as the end of a sentence about the field. */
function faultOf(spec: FieldSpec): string | undefined {
  const { kind, choices = [], precision = 0, generated, link } = spec
  if (kind === 'string' && !isIntegerIn(spec.maxLength, 1, 16_000)) {
    return 'needs a length from 1 to 16,000, or f.text().'
  }
  if (
    kind === 'decimal' &&
    !(isIntegerIn(precision, 1, 38) && isIntegerIn(spec.scale, 0, Math.min(precision, 18)))
  ) {
    return 'needs a precision from 1 to 38, and a scale within it of at most 18.'
  }
  const wrongChoice = (choice: unknown) => typeof choice !== 'string' || choice.length > 255
  if (
    kind === 'enum' &&
    (!Array.isArray(choices) || !choices.length || choices.some(wrongChoice))
  ) {
    return 'needs a list of texts to choose from, each of at most 255 characters.'
  }
  if (kind === 'datetime' && spec.stored) {
    if (!timeForms.some((form) => form === spec.stored)) {
      return `needs one of these as its stored form: ${timeForms.join(', ')}.`
    }
    if (spec.local && spec.stored !== 'microseconds' && spec.stored !== 'sqlite') {
      return `is stored as ${spec.stored}, which is an instant, so it cannot be local.`
    }
  }
  if (spec.key && (spec.nullable || spec.hidden)) {
    return 'is the key, so it cannot be nullable or hidden.'
  }
  if (generated && generated !== 'key' && kind !== 'date' && kind !== 'datetime') {
    return 'is no date or time, so the clock cannot set it.'
  }
  if (generated && spec.default !== undefined) {
    return 'is filled in automatically, so it cannot have a default.'
  }
  if (link?.onDelete && !['restrict', 'cascade', 'setNull'].includes(link.onDelete)) {
    return 'needs an onDelete of restrict, cascade or setNull.'
  }
  if (link?.onDelete === 'setNull' && !spec.nullable) {
    return 'is set to null on delete, so it must be nullable().'
  }
  return undefined
}

/** The column of a field. A foreign key takes its type from `target`, the key that it points at. */
export function makeColumn(model: Model, field: string, spec: FieldSpec, target?: Column): Column {
  const subject = `${model.name}.${field}`
  const fault = faultOf(spec)
  if (fault) schemaFault(subject, fault)
  const name = target ? `${field}Id` : field
  const { kind, maxLength, precision, scale, choices, range, local, stored } =
    target ?? (spec as Column)
  const column: Column = {
    name,
    kind,
    maxLength,
    precision,
    scale,
    choices,
    range,
    local,
    stored,
    column: spec.column ?? snakeCase(name),
    nullable: !!spec.nullable,
    optional: !!(spec.nullable || spec.generated) || spec.default !== undefined,
    hidden: !!spec.hidden,
    unique: !!(spec.unique || spec.key) || spec.kind === 'oneToOne',
    generated: spec.generated,
    default: spec.default,
    relation: target && field,
    model,
    folded: undefined,
  }
  try {
    if (spec.default !== undefined && typeof spec.default !== 'function') {
      storable(column, spec.default)
    }
  } catch (error) {
    schemaFault(subject, `has a default that it cannot hold: ${messageOf(error)}`)
  }
  return column
}

/** Refuses a name that the model already has, as a field or as a relation. */
export function checkFree(model: Model, name: string, subject: string): void {
  if (name in model.values || name in model.relations) {
    schemaFault(
      subject,
      `needs the name "${name}" on ${model.name}, which is taken. Rename one of them.`,
    )
  }
}

export function addColumn(column: Column): Column {
  const { model, name } = column
  checkFree(model, name, `${model.name}.${column.relation ?? name}`)
  model.values[name] = column
  model.columns.push(column)
  return column
}
