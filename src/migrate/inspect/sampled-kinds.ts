// A column's kind of field: the one for its type, unless its values say otherwise.
import type { DialectName } from '../files/layout.ts'
import type { FoundColumn } from './introspect.ts'
import { declaredKind, type FieldKind, fixedWidth, isIntegerKind, textKind } from './kinds.ts'
import { type StorageClass, storageClasses } from './traits.ts'

/** The storage classes of SQLite that a kind of field reads rightly. */
function readableClasses({ kind }: FieldKind): readonly StorageClass[] {
  if (isIntegerKind(kind) || kind === 'bool') {
    return ['integer']
  }
  switch (kind) {
    case 'float':
    case 'decimal':
      return ['integer', 'real']
    case 'bytes':
      return ['blob']
    // The forms of times are sampled by themselves. A `json` column turns the text 1 into a number.
    case 'datetime':
    case 'json':
      return ['integer', 'real', 'text']
    default:
      return ['text']
  }
}

function integerKind({ type, traits, isInView }: FoundColumn): FieldKind {
  // Clients send a number as a double, which these columns would keep. A bigint is cast.
  const keepsDoubles = !isInView && /^(any)?$|blob/i.test(type)
  return { kind: keepsDoubles || traits?.includes('unsafe') ? 'int64' : 'int', width: fixedWidth }
}

/** The kind that reads all of these storage classes, if there is one. */
function kindOfValues(
  column: FoundColumn,
  classes: readonly StorageClass[],
  indexed: boolean,
): FieldKind | undefined {
  switch (classes.join(' ')) {
    case 'integer':
      return integerKind(column)
    case 'real':
    case 'integer real':
      return { kind: 'float', width: fixedWidth }
    case 'text':
      return textKind(0, indexed)
    case 'blob':
      return { kind: 'bytes' }
    default:
      return undefined
  }
}

/** The kind for a column that holds values which the field for its type would refuse. */
function misfitKind(column: FoundColumn, declared: FieldKind, indexed: boolean): FieldKind {
  if (declared.kind === 'date' || declared.kind === 'datetime') {
    const note =
      'holds zero dates such as 0000-00-00, which are no dates. Set them to null or to a real date, or some rows cannot be read or written'
    return { ...declared, note }
  }
  const kind = declared.kind === 'bool' ? { kind: 'int', width: fixedWidth } : textKind(0, indexed)
  return { ...kind, note: `holds values that do not fit ${column.type}, so it is f.${kind.kind}` }
}

/** The kind of field for a column, if there is one. An `indexed` one needs a kind with a length. */
export function kindOf(
  dialect: DialectName,
  column: FoundColumn,
  indexed: boolean,
): FieldKind | undefined {
  const { traits = [], type } = column
  const declared = declaredKind(dialect, column, indexed)
  const classes = storageClasses.filter((each) => traits.includes(each))
  const sampled = kindOfValues(column, classes, indexed)
  if (!declared) {
    return sampled
  }
  if (classes.every((each) => readableClasses(declared).includes(each))) {
    return traits.includes('misfit') ? misfitKind(column, declared, indexed) : declared
  }
  const held = classes.join(' and ')
  if (sampled) {
    return {
      ...sampled,
      note: `is declared as ${type} but holds ${held} values, so it is f.${sampled.kind}`,
    }
  }
  const note = `has values of mixed types (${held}). Convert them to one, or some rows cannot be read`
  return { ...declared, note }
}
