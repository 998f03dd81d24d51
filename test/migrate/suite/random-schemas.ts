// Schemas as plain data, and random changes to them. Each model and field has an id that outlives
// its name.
import { defineSchema, f } from 'skep/orm'

const same = (value) => value
const words = ['École', "it's \\ 5%", 'ΣΊΣΥΦΟΣ ', 'a;\r\n-- b', 'Straße😀']

/**
 * Each type with a value for every row, all different, and the types that can hold those values.
 */
export const types = {
  short: {
    field: () => f.string(20),
    value: (n) => words[n],
    text: true,
    to: { long: same, text: same },
  },
  long: {
    field: () => f.string(90),
    value: (n) => words[n],
    text: true,
    to: { short: same, text: same },
  },
  text: { field: f.text, value: (n) => words[n], wide: true, to: { long: same } },
  int8: {
    field: f.int8,
    value: (n) => n - 2,
    to: { int: same, float: same, long: String, decimal: (n) => `${n}.00` },
  },
  int: { field: f.int, value: (n) => n * 2 ** 40 + 7, to: { int64: BigInt, short: String } },
  int64: { field: f.int64, value: (n) => 9007199254740993n + BigInt(n), to: { long: String } },
  float: { field: f.float, value: (n) => n + 0.25, to: { decimal: (n) => n.toFixed(2) } },
  decimal: {
    field: () => f.decimal(9, 2),
    value: (n) => `${n}.10`,
    to: { fine: (n) => `${n}00`, short: same, float: Number },
  },
  fine: { field: () => f.decimal(12, 4), value: (n) => `-${n}.0625`, to: { text: same } },
  bool: { field: f.bool, value: (n) => n % 2 === 0, repeats: true, to: { int8: Number } },
  date: {
    field: f.date,
    value: (n) => `202${n}-02-28`,
    to: { datetime: (day) => new Date(day), short: same },
  },
  datetime: { field: f.datetime, value: (n) => new Date(1e12 + n * 1001), to: {} },
  json: {
    field: f.json,
    value: (n) => ({ b: words[n], a: [n] }),
    wide: true,
    to: { text: JSON.stringify },
  },
  bytes: { field: f.bytes, value: (n) => Uint8Array.of(0, 255, n), wide: true, to: {} },
  choice: { field: () => f.enum(words), value: (n) => words[n], text: true, to: { long: same } },
}

export const tableOf = (model) => model.name.toLowerCase()
export const keyOf = (model, n) => (model.keyLength ? `k${n}` : n + 1)
export const storedName = (field) => (field.target ? `${field.name}Id` : field.name)
const columnOf = (field) => (field.target ? `${field.name}_id` : field.name)

export function schemaOf(models) {
  const nameOf = (id) => models.find((model) => model.id === id).name
  function fieldOf(field) {
    const link = { reverse: `r${field.id}`, onDelete: field.onDelete }
    if (field.many) return f.manyToMany(nameOf(field.target), link)
    let made = field.target ? f.foreignKey(nameOf(field.target), link) : types[field.type].field()
    if (field.nullable) made = made.nullable()
    if (field.default !== undefined) made = made.default(field.default)
    return field.index === 'unique' || field.index === 'index' ? made[field.index]() : made
  }
  const fieldsOf = ({ key, keyLength, fields }) => ({
    [key]: keyLength ? f.string(keyLength).primaryKey() : f.id(),
    ...Object.fromEntries(fields.map((field) => [field.name, fieldOf(field)])),
  })
  const folded = ({ fields }) => ({
    uniqueIgnoringCase: fields.filter(({ index }) => index === 'folded').map(({ name }) => name),
  })
  const byName = (make) => Object.fromEntries(models.map((model) => [model.name, make(model)]))
  return defineSchema(byName(fieldsOf), { models: byName(folded) })
}

/** A changing schema. `pick` takes one of a list, and `values` gives a field's present values. */
export class Evolution {
  models = []
  count = 0

  constructor(pick) {
    this.pick = pick
  }

  addModel() {
    const id = ++this.count
    const model = {
      id,
      name: `M${id}`,
      key: 'id',
      keyLength: this.pick([0, 0, 10]),
      fields: [],
      isNew: true,
    }
    this.models.push(model)
    for (const change of ['addField', 'addField', 'addRelation', 'addRelation']) this[change](model)
  }

  dropModel(model) {
    if (this.models.length < 3) return
    this.models = this.models.filter((other) => other !== model)
    for (const other of this.models) {
      other.fields = other.fields.filter(({ target }) => target !== model.id)
    }
  }

  renameModel(model) {
    model.name = `M${++this.count}`
  }

  changeKey(model) {
    if (model.keyLength && this.pick([true, false])) {
      model.keyLength++
    } else {
      model.key = `key${++this.count}`
    }
  }

  addField(model) {
    const [id, type, how] = [
      ++this.count,
      this.pick(Object.keys(types)),
      this.pick(['nullable', 'default', 'plain']),
    ]
    const preset =
      how === 'default' || (how === 'plain' && !model.isNew)
        ? types[type].value(this.pick([1, 3]))
        : undefined
    model.fields.push({
      id,
      name: `f${id}`,
      type,
      nullable: how === 'nullable',
      default: preset,
      isNew: true,
    })
  }

  addRelation(model) {
    const [id, target] = [++this.count, this.pick(this.models)]
    const onDelete = this.pick(['cascade', 'cascade', 'setNull', 'restrict', undefined])
    const required =
      model.isNew &&
      target !== model &&
      target.id < model.id &&
      onDelete !== 'setNull' &&
      this.pick([true, false])
    model.fields.push({
      id,
      name: `f${id}`,
      target: target.id,
      onDelete,
      many: !onDelete,
      nullable: !required,
      isNew: true,
    })
  }

  dropField(model, field) {
    model.fields = model.fields.filter((other) => other !== field)
  }

  renameField(_model, field) {
    field.name = `f${++this.count}`
  }

  retype(_model, field) {
    const [type, convert] = this.pick(Object.entries(types[field.type]?.to ?? {})) ?? []
    if (
      !type ||
      field.convert ||
      field.isNew ||
      (types[type].wide && field.index) ||
      (field.index === 'folded' && !types[type].text)
    ) {
      return
    }
    Object.assign(field, {
      type,
      convert,
      default: field.default === undefined ? undefined : convert(field.default),
    })
  }

  toggleNull(_model, field) {
    if (field.many || field.isNew) return
    if (!field.nullable) {
      field.nullable = true
    } else if (field.type && !/unique|folded/.test(field.index)) {
      Object.assign(field, { nullable: false, default: types[field.type].value(4), filled: true })
    }
  }

  changeRule(_model, field) {
    if (field.onDelete) {
      field.onDelete = this.pick(['cascade', 'restrict', ...(field.nullable ? ['setNull'] : [])])
    }
  }

  changeIndex(_model, field) {
    const type = types[field.type]
    if (!type || type.wide) return
    const unique = field.distinct && !field.filled && !type.repeats
    field.index = this.pick([
      undefined,
      'index',
      ...(unique ? ['unique', ...(type.text ? ['folded', 'folded'] : [])] : []),
    ])
  }

  step() {
    const onModel = ['addModel', 'dropModel', 'renameModel', 'changeKey', 'addField', 'addRelation']
    const onField = [
      'dropField',
      'renameField',
      'retype',
      'retype',
      'toggleNull',
      'changeRule',
      'changeIndex',
      'changeIndex',
    ]
    const [change, model] = [this.pick([...onModel, ...onField]), this.pick(this.models)]
    const field = this.pick(model.fields)
    if (field || onModel.includes(change)) this[change](model, field)
  }

  /** The flags that tell makemigrations what was renamed since `before`. */
  renames(before) {
    return before.flatMap((old) => {
      const model = this.models.find(({ id }) => id === old.id)
      if (!model) return []
      const fields = old.fields.map((was) => {
        const field = model.fields.find(({ id }) => id === was.id)
        if (!field || field.name === was.name) return false
        return was.many
          ? `${tableOf(old)}_${was.name}=${tableOf(model)}_${field.name}`
          : `${tableOf(old)}.${columnOf(was)}=${columnOf(field)}`
      })
      const key = old.key !== model.key && `${tableOf(old)}.${old.key}=${model.key}`
      return [old.name !== model.name && `${old.name}=${model.name}`, key, ...fields].filter(
        Boolean,
      )
    })
  }

  /** Forgets what was new, and gives a copy. */
  settle() {
    for (const model of this.models) {
      for (const item of [model, ...model.fields]) {
        Object.assign(item, { isNew: false, convert: undefined, filled: false })
      }
    }
    return structuredClone(this.models)
  }
}
