// The two things that the admin needs and the ORM has no lookup for: a column's length, and its
// stored text.
import { type Database, type FieldInfo, type ModelInfo, type Sql, sql } from '../../orm/index.ts'

/** SQL made from the schema's names. Never give it text from a request. */
export const verbatim = (text: string): Sql => sql(Object.assign([text], { raw: [text] }))

interface TextExpressions {
  /** Something that is equal only for equal stored text. */
  exact(column: string): string
  /** A JSON column as something that `length` takes. */
  measurable(column: string): string
}

const castToText = (column: string): string => `CAST(${column} AS TEXT)`
const standard: TextExpressions = { exact: castToText, measurable: castToText }

const byDialect: Record<string, TextExpressions> = {
  // MySQL would compare text by the connection's collation, which ignores case.
  mysql: { exact: (column) => `SHA2(${column}, 256)`, measurable: (column) => column },
}

const expressionsFor = (db: Database): TextExpressions =>
  byDialect[db.driver.dialect.name] ?? standard

export function columnSql(db: Database, model: ModelInfo, field: FieldInfo): string {
  const { quote } = db.driver.dialect
  return `${quote(model.table)}.${quote(field.column)}`
}

export function storedTextSql(db: Database, model: ModelInfo, field: FieldInfo): string {
  return expressionsFor(db).exact(columnSql(db, model, field))
}

/** The length of some fields together, in characters or bytes. */
export function totalLengthSql(db: Database, model: ModelInfo, fields: readonly FieldInfo[]): Sql {
  const lengths = fields.map((field) => {
    const column = columnSql(db, model, field)
    const measured = field.kind === 'json' ? expressionsFor(db).measurable(column) : column
    return `coalesce(length(${measured}), 0)`
  })
  return verbatim(`(${lengths.join(' + ') || '0'})`)
}
