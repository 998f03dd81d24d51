import { HttpError, SkepError } from '../base/errors.ts'

/** `get`, `one`, `updateOne` or `deleteOne` found no row. Left uncaught, it answers 404. */
export class NoRowError extends HttpError {
  override name = 'NoRowError'

  constructor(subject: string, cause?: unknown) {
    super(404, `No ${subject} matches the query.`, { code: 'NO_ROW', expose: false, cause })
  }
}

/** `one` found more than one row. */
export class SeveralRowsError extends SkepError {
  override name = 'SeveralRowsError'

  constructor(subject: string) {
    super(
      'SEVERAL_ROWS',
      `More than one ${subject} matches the query. Narrow it, or take the first.`,
    )
  }
}

/** The model and the fields that a refused write is about. */
export interface Culprit {
  model?: string
  fields?: readonly string[]
}

/** A write or a value that was refused. It is the base of the errors that name fields. */
export class FieldError extends HttpError {
  readonly model: string | undefined
  /** The fields by their names in a row. It is empty where the database does not tell. */
  readonly fields: readonly string[]

  constructor(
    status: 403 | 409 | 422,
    code: string,
    fault: string,
    { model, fields = [] }: Culprit,
    cause?: unknown,
  ) {
    const subject = fields.map((field) => `${model}.${field}`).join(' with ') || 'A field'
    super(status, `${subject} ${fault}.`, { code, expose: false, cause })
    this.model = model
    this.fields = fields
  }
}

/**
 * A value is of the wrong type for its field, or does not fit it. Left uncaught, it answers 422.
 */
export class InvalidValueError extends FieldError {
  override name = 'InvalidValueError'

  constructor(culprit: Culprit, fault: string, cause?: unknown) {
    super(422, 'VALUE_INVALID', fault, culprit, cause)
  }
}

/** Another row has the same value in a unique field. Left uncaught, it answers 409. */
export class UniqueViolationError extends FieldError {
  override name = 'UniqueViolationError'

  constructor(culprit: Culprit, cause?: unknown) {
    super(409, 'UNIQUE_VIOLATION', 'must be unique, and another row has this value', culprit, cause)
  }
}

/**
 * A row points at one that does not exist, or a row to delete is pointed at. Left uncaught, it
 * answers 409.
 */
export class ForeignKeyViolationError extends FieldError {
  override name = 'ForeignKeyViolationError'

  constructor(culprit: Culprit, cause?: unknown) {
    super(
      409,
      'FOREIGN_KEY_VIOLATION',
      'would point at a row that does not exist or is being deleted',
      culprit,
      cause,
    )
  }
}

/** A write would put a row outside the scope of its `db`. Left uncaught, it answers 403. */
export class ScopeViolationError extends FieldError {
  override name = 'ScopeViolationError'

  constructor(culprit: Culprit, cause?: unknown) {
    const fault = 'would put the row outside the scope. An update can allow that with leaveScope'
    super(403, 'SCOPE_VIOLATION', fault, culprit, cause)
  }
}

/** A required field is missing or null. Left uncaught, it answers 422. */
export class NotNullViolationError extends FieldError {
  override name = 'NotNullViolationError'

  constructor(culprit: Culprit, cause?: unknown) {
    super(422, 'NOT_NULL_VIOLATION', 'needs a value', culprit, cause)
  }
}

/**
 * A write did not touch the number of rows in its `expect`, so all was rolled back. Left uncaught,
 * it answers 409.
 */
export class GuardError extends HttpError {
  override name = 'GuardError'

  constructor(cause?: unknown) {
    const message = 'A write did not touch the expected number of rows, so nothing was written.'
    super(409, message, { code: 'GUARD_FAILED', expose: false, cause })
  }
}

/** Refuses a query that the program put together wrongly. */
export function refuse(message: string, code = 'QUERY_INVALID'): never {
  throw new SkepError(code, message)
}
