import type { IntegerKind, TimeForm, ValueKind } from '../../base/model-shape.ts'
import type { Schema } from '../../base/standard-schema.ts'
import type { FieldInfo, OnDelete, RelationInfo } from './model.ts'

/** What a field's builder has collected. */
export interface FieldSpec extends Partial<Omit<FieldInfo, 'kind' | 'item'>> {
  readonly item?: FieldSpec
  readonly kind: ValueKind | RelationInfo['kind']
  readonly key?: boolean
  readonly index?: boolean
  readonly link?: { target: string; reverse: string; onDelete?: OnDelete } & LinkOptions
}

/**
 * Where a many-to-many relation keeps its links. With neither option the table is named after the
 * field.
 */
interface LinkOptions {
  /** The name of the link table. */
  table?: string
  /**
   * The names of its columns for this side and the other, which are otherwise made from the models'
   * names.
   */
  columns?: readonly [own: string, other: string]
  /** A model of the schema with a foreign key to each side. */
  through?: string
  /**
   * The relations of `through` that point at this side and the other. Needed when that is not
   * evident.
   */
  throughFields?: readonly [own: string, other: string]
}

/** Stands for the value of a relation field in types. */
export interface Link<Target extends string = string, Reverse extends string = string> {
  readonly target: Target
  readonly reverse: Reverse
}

type Clocked<Flags extends string> = Field<Date, 'datetime', Flags> | Field<string, 'date', Flags>

/** A field of a model, made by `f`. Each option gives a new field. */
export class Field<Value = unknown, Kind extends string = string, Flags extends string = never> {
  declare readonly '~type': { value: Value; kind: Kind; flags: Flags }
  readonly spec: FieldSpec

  constructor(spec: FieldSpec) {
    this.spec = spec
  }

  #with<Added extends string = never>(
    options: Partial<FieldSpec>,
  ): Field<Value, Kind, Flags | Added> {
    return new Field({ ...this.spec, ...options })
  }

  /**
   * Allows null, which a field otherwise refuses. An insert that omits the field stores null.
   *
   * @example
   * bio: f.text().nullable()
   */
  nullable(): Field<Value, Kind, Flags | 'nullable' | 'optional'> {
    return this.#with({ nullable: true })
  }

  /**
   * The value for an insert that leaves it out. A function is called for each row.
   *
   * @example
   * views: f.int().default(0)
   * token: f.string(36).default(() => crypto.randomUUID())
   */
  default(value: Given<Value> | (() => Given<Value>)): Field<Value, Kind, Flags | 'optional'> {
    return this.#with({ default: value })
  }

  /**
   * SQL with which the database computes the value for an insert that leaves it out.
   *
   * @example
   * number: f.int().databaseDefault("nextval('invoice_numbers')")
   */
  databaseDefault(sql: string): Field<Value, Kind, Flags | 'optional'> {
    return this.#with({ databaseDefault: sql })
  }

  /**
   * Makes it the model's key, in place of `f.id()`.
   *
   * @example
   * code: f.string(2).primaryKey()
   */
  primaryKey(): Field<Value, Kind, Flags | 'key'> {
    return this.#with({ key: true })
  }

  /**
   * Refuses two rows with the same value. Nulls never clash.
   *
   * @example
   * slug: f.string(80).unique()
   */
  unique(): Field<Value, Kind, Flags> {
    return this.#with({ unique: true })
  }

  /**
   * Adds an index. Foreign keys and unique fields have one already.
   *
   * @example
   * createdAt: f.datetime().setOnCreate().index()
   */
  index(): Field<Value, Kind, Flags> {
    return this.#with({ index: true })
  }

  /** Names the column, which is otherwise the field's name in snake_case. */
  column(name: string): Field<Value, Kind, Flags> {
    return this.#with({ column: name })
  }

  /**
   * Leaves it out of rows unless it is asked for, and out of reach of `dynamic` paths.
   *
   * @example
   * passwordHash: f.string().hidden()
   */
  hidden(): Field<Value, Kind, Flags | 'hidden'> {
    return this.#with({ hidden: true })
  }

  /** Sets a date or a time to the present when the row is inserted without one. */
  setOnCreate(this: Clocked<Flags>): Field<Value, Kind, Flags | 'optional'> {
    return new Field({ ...this.spec, generated: 'create' })
  }

  /**
   * Sets a date or a time to the present on every update, and on an insert that does not give one.
   */
  setOnUpdate(this: Clocked<Flags>): Field<Value, Kind, Flags | 'optional'> {
    return new Field({ ...this.spec, generated: 'update' })
  }
}

type Given<Value> = Value extends Link ? string | number | bigint : Value

function plain<Value, Kind extends ValueKind>(
  kind: Kind,
  options?: Partial<FieldSpec>,
): Field<Value, Kind> {
  return new Field({ ...options, kind })
}

function integer<Value = number>(
  kind: IntegerKind,
  bits: number,
  signed = true,
): Field<Value, 'int'> {
  const bound = 1n << BigInt(bits)
  // The lowest safe integer is one above -2^53.
  const lowest = kind === 'int' ? 1n - bound : -bound
  return new Field({ kind, range: [signed ? lowest : 0n, bound - 1n] })
}

function relation<Kind extends RelationInfo['kind'], Options>(kind: Kind) {
  return <const Target extends string, const Reverse extends string>(
    target: Target,
    options: { reverse: Reverse } & Options,
  ): Field<Link<Target, Reverse>, Kind> => new Field({ kind, link: { ...options, target } })
}

/** The kinds of field. */
export const f = {
  /**
   * A key that the database counts up from 1.
   *
   * @example
   * id: f.id()
   */
  id: (): Field<number, 'int', 'key' | 'optional'> =>
    new Field({
      kind: 'int',
      key: true,
      generated: 'key',
      range: [1n, BigInt(Number.MAX_SAFE_INTEGER)],
    }),
  /**
   * Text of at most `maxLength` code points.
   *
   * @example
   * title: f.string(120)
   */
  string: (maxLength = 255) => plain<string, 'string'>('string', { maxLength }),
  /** Text in an existing `char(n)` column. Spaces at its end are padding, and are not kept. */
  char: (maxLength: number) => plain<string, 'string'>('string', { maxLength, stored: 'char' }),
  /** Text of any length. It cannot be indexed. */
  text: () => plain<string, 'text'>('text'),
  /** True or false. */
  bool: () => plain<boolean, 'bool'>('bool'),
  /** Any integer that a number holds exactly. */
  int: () => integer('int', 53),
  /** An integer from -128 to 127. */
  int8: () => integer('int8', 7),
  /** An integer from -32,768 to 32,767. */
  int16: () => integer('int16', 15),
  /** An integer from -2^31 to 2^31 - 1. */
  int32: () => integer('int32', 31),
  /** A bigint from -2^63 to 2^63 - 1. */
  int64: () => integer<bigint>('int64', 63),
  /** An integer from 0 to 255. */
  uint8: () => integer('uint8', 8, false),
  /** An integer from 0 to 65,535. */
  uint16: () => integer('uint16', 16, false),
  /** An integer from 0 to 2^32 - 1. */
  uint32: () => integer('uint32', 32, false),
  /** A bigint from 0 to 2^63 - 1, which is where SQLite and PostgreSQL stop. */
  uint64: () => integer<bigint>('uint64', 63, false),
  /**
   * A finite double-precision number. `single` is for an existing `real` or MySQL `FLOAT` column.
   */
  float: (options?: { stored?: 'single' }) =>
    plain<number, 'float'>('float', { stored: options?.stored }),
  /**
   * An exact number as text, such as `'0.90'`, with `precision` digits of which `scale` follow the
   * point.
   *
   * @example
   * price: f.decimal(10, 2) // up to '99999999.99'
   */
  decimal: (precision: number, scale: number) =>
    plain<string, 'decimal'>('decimal', { precision, scale }),
  /** A calendar day as `YYYY-MM-DD`. */
  date: () => plain<string, 'date'>('date'),
  /** A time of day as `HH:MM:SS`, with six more digits if it has a fraction of a second. */
  time: (): Field<string, 'time'> => new Field({ kind: 'string', maxLength: 15, stored: 'time' }),
  /**
   * An instant, to the millisecond. The options are for existing columns: `stored` names the form
   * that one has, and `local` says that it holds the time of the `timeZone` option.
   *
   * @example
   * createdAt: f.datetime({ stored: 'seconds' })
   */
  datetime: (options?: { local?: boolean; stored?: TimeForm }) =>
    plain<Date, 'datetime'>('datetime', options),
  /**
   * A UUID, as text in lower case. PostgreSQL stores it in its own type.
   *
   * @example
   * id: f.uuid().primaryKey().default(uuidv7)
   */
  uuid: () => plain<string, 'string'>('string', { maxLength: 36, stored: 'uuid' }),
  /**
   * Anything that JSON can hold. A Standard Schema checks what is written. A type argument alone is
   * not checked at run time.
   *
   * @example
   * settings: f.json(t.object({ theme: t.string() }))
   */
  json: <Value = unknown>(schema?: Schema<Value>) => plain<Value, 'json'>('json', { schema }),
  /**
   * An array of PostgreSQL's. Like JSON, it can only be tested for null.
   *
   * @example
   * scores: f.array(f.int32())
   */
  array: <Value, Kind extends string, Flags extends string>(item: Field<Value, Kind, Flags>) =>
    plain<('nullable' extends Flags ? Value | null : Value)[], 'json'>('json', {
      stored: 'array',
      item: item?.spec,
    }),
  /** Binary data. It cannot be indexed. */
  bytes: () => plain<Uint8Array, 'bytes'>('bytes'),
  /**
   * One of the given texts.
   *
   * @example
   * status: f.enum(['draft', 'live']).default('draft')
   */
  enum: <const Choice extends string>(choices: readonly Choice[]) =>
    plain<Choice, 'enum'>('enum', { choices }),
  /**
   * Points at one row of `target`, where `reverse` lists the rows that point at it.
   *
   * @example
   * author: f.foreignKey('User', { reverse: 'posts', onDelete: 'cascade' }) // stored as authorId
   */
  foreignKey: /* @__PURE__ */ relation<'foreignKey', { onDelete?: OnDelete }>('foreignKey'),
  /**
   * A unique foreign key, so `reverse` is one row or null.
   *
   * @example
   * user: f.oneToOne('User', { reverse: 'profile' })
   */
  oneToOne: /* @__PURE__ */ relation<'oneToOne', { onDelete?: OnDelete }>('oneToOne'),
  /**
   * Links any number of rows on both sides.
   *
   * @example
   * tags: f.manyToMany('Tag', { reverse: 'posts' })
   */
  manyToMany: /* @__PURE__ */ relation<'manyToMany', LinkOptions>('manyToMany'),
}
