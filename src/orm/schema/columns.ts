import { messageOf } from '../../base/errors.ts'
import type { FieldSpec } from './fields.ts'
import type { Column, Model } from './model.ts'
import { schemaFault, snakeCase } from './names.ts'
import { timeForms } from './times.ts'
import { storable } from './values.ts'

export function emptyModel(name: string, table: string, readOnly = false): Model {
  // Without a prototype, a path such as `constructor` finds nothing.
  const values = Object.create(null)
  const relations = Object.create(null)
  const parts: Omit<Model, 'keyColumn'> = {
    name,
    table,
    key: '',
    keyFields: [],
    readOnly,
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

const isDecimalSize = (precision: number, scale: unknown) =>
  isIntegerIn(precision, 1, 65) &&
  isIntegerIn(scale, Math.max(0, precision - 38), Math.min(precision, 30))

const isScalar = (spec?: FieldSpec) =>
  spec !== undefined && !spec.link && spec.kind !== 'json' && spec.kind !== 'bytes'

/** What is wrong with a field's options, as the end of a sentence about the field. */
function faultOf(spec: FieldSpec): string | undefined {
  const { kind, choices = [], precision = 0, generated, link } = spec
  if (kind === 'string' && !isIntegerIn(spec.maxLength, 1, 16_000)) {
    return 'needs a length from 1 to 16,000, or f.text().'
  }
  if (spec.stored === 'char' && !isIntegerIn(spec.maxLength, 1, 255)) {
    return 'needs a length from 1 to 255.'
  }
  if (kind === 'decimal' && !isDecimalSize(precision, spec.scale)) {
    return 'needs a precision from 1 to 65, with at most 38 digits before the point and 30 after.'
  }
  if (spec.stored === 'array' && !isScalar(spec.item)) {
    return 'needs a field for its items, such as f.int(), that is not JSON, bytes or a relation.'
  }
  if (spec.schema && !spec.schema['~standard']) return 'takes a Standard Schema, or nothing.'
  if (spec.databaseDefault !== undefined) {
    if (!spec.databaseDefault) return 'needs SQL for its databaseDefault.'
    if (generated || spec.default !== undefined) return 'has a databaseDefault and another default.'
  }
  const wrongChoice = (choice: unknown) => typeof choice !== 'string' || choice.length > 255
  if (
    kind === 'enum' &&
    (!Array.isArray(choices) || !choices.length || choices.some(wrongChoice))
  ) {
    return 'needs a list of texts to choose from, each of at most 255 characters.'
  }
  if (kind === 'float' && spec.stored && spec.stored !== 'single') {
    return "needs 'single' as its stored form, or none."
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
  if (model.readOnly && spec.link?.onDelete && spec.link.onDelete !== 'restrict') {
    schemaFault(subject, 'is in a read-only model, so a delete cannot change or remove its rows.')
  }
  const name = target ? `${field}Id` : field
  const { kind, maxLength, precision, scale, choices, range, local, stored } =
    target ?? (spec as Omit<Column, 'item'>)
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
    item: spec.item && makeColumn(model, field, spec.item),
    schema: spec.schema,
    column: spec.column ?? snakeCase(name),
    nullable: !!spec.nullable,
    optional:
      !!(spec.nullable || spec.generated || spec.databaseDefault) || spec.default !== undefined,
    hidden: !!spec.hidden,
    unique: !!(spec.unique || spec.key) || spec.kind === 'oneToOne',
    generated: spec.generated,
    default: spec.default,
    databaseDefault: spec.databaseDefault,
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
