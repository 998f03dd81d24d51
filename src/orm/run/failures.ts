// Turns a client's error into one of ours, the same on every driver.
import { SkepError } from '../../base/errors.ts'
import {
  type Culprit,
  ForeignKeyViolationError,
  GuardError,
  InvalidValueError,
  NoRowError,
  NotNullViolationError,
  UniqueViolationError,
} from '../errors.ts'
import type { Catalog } from '../schema/define.ts'
import { storedColumns } from '../schema/indexes.ts'
import type { Column, Model } from '../schema/model.ts'
import { foreignKeyName } from '../schema/names.ts'
import type { Dialect, Violation } from '../sql/contract/dialect.ts'
import type { Statement } from '../sql/contract/statement.ts'
import { databaseError } from './client-errors.ts'
import { redactedCopy } from './redaction.ts'
import type { Work } from './work.ts'

/** The model and the fields that a violation is about, as far as the database tells. */
function culpritOf(
  { tables }: Catalog,
  { table, columns, constraint }: Violation,
  written?: Model,
): Culprit {
  const indexed = tables.find(({ indexes }) => indexes.some(({ name }) => name === constraint))
  // MySQL may name only a column, which is enough if one table has it.
  const withColumn = tables.filter((known) =>
    known.columns.some(({ column }) => column === columns?.[0]),
  )
  const unnamed = written ?? (withColumn.length === 1 ? withColumn[0] : undefined)
  const model = indexed ?? (table ? tables.find((known) => known.table === table) : unnamed)
  if (!model) return {}
  const named = (column: Column) =>
    columns?.includes(column.column) || foreignKeyName(column) === constraint
  const isKey = constraint === 'PRIMARY' || constraint?.endsWith('_pkey')
  const found =
    model.indexes.find(({ name }) => name === constraint)?.columns ??
    (isKey ? model.primary : storedColumns(model).filter(named))
  return { model: model.name, fields: found.map(({ name }) => name) }
}

/** The values of the `secret` statements are kept out of the error. */
export function translate(
  original: unknown,
  dialect: Dialect,
  catalog: Catalog,
  secret?: readonly Statement[],
  work?: Pick<Work<unknown>, 'statements' | 'model'>,
): unknown {
  if (original instanceof SkepError) return original
  const violation =
    typeof Object(original).message === 'string' ? dialect.violation(original as Error) : undefined
  const error = redactedCopy(original, secret)
  if (!violation) return databaseError(original, error)
  for (const statement of work?.statements ?? []) {
    const alarm = statement['~alarms']?.[violation.kind]
    if (alarm) return alarm(error)
  }
  const written = work?.model
  const culprit = culpritOf(catalog, violation, written)
  switch (violation.kind) {
    case 'unique':
    case 'skep_unique':
      return new UniqueViolationError(culprit, error)
    case 'foreignKey':
      return new ForeignKeyViolationError(culprit, error)
    case 'notNull':
      return new NotNullViolationError(culprit, error)
    case 'skep_guard':
      return new GuardError(error)
    case 'skep_no_row':
      return new NoRowError(written?.name ?? 'row', error)
    default:
      return new InvalidValueError(culprit, 'cannot hold the value that the write came to', error)
  }
}
