// The table of a search index, in format 1: one row for each word, document and field.
import { didYouMean } from '../../base/suggest.ts'
import { addColumn, emptyModel, makeColumn } from '../schema/columns.ts'
import { f } from '../schema/fields.ts'
import { addIndex, checkIndexable } from '../schema/indexes.ts'
import { hasCompositeKey, setKey } from '../schema/keys.ts'
import { type Column, type Hop, isText, type Model } from '../schema/model.ts'
import { fitName, schemaFault } from '../schema/names.ts'
import { addForeignKey } from '../schema/relations.ts'
import { countWords, maxWordLength } from './words/split.ts'

/** It is in the table's name, so a new format gets a new table. */
const formatVersion = 1

/**
 * A word never has this character. A row whose word starts with it is a marker, by which a write or
 * a build notes a document.
 */
export const markerSign = '#'

export interface IndexTable {
  /** The model that is searched. */
  readonly owner: Model
  /** Its indexed fields, each with its weight. */
  readonly weights: ReadonlyMap<Column, number>
  readonly model: Model
  readonly word: Column
  readonly document: Column
  /** Holds the SQL name of the indexed field. */
  readonly field: Column
  readonly score: Column
  /** From a document to its words. */
  readonly hop: Hop
}

/**
 * The words of a stored value. A word's score is 1, and one more each time that its count doubles.
 */
export function scoredWords(value: unknown): [word: string, score: number][] {
  if (typeof value !== 'string') return []
  return Array.from(countWords(value), ([word, count]) => [word, 32 - Math.clz32(count)])
}

function indexedColumn(owner: Model, name: string): Column {
  const subject = `${owner.name}.${name}`
  const column = owner.values[name]
  if (!column) {
    const nearest = didYouMean(`${name}`, Object.keys(owner.values))
    schemaFault(subject, `is in the search index but is no stored field.${nearest}`)
  }
  if (column.hidden) {
    schemaFault(subject, 'is hidden, so it cannot be in a search index, which would reveal it.')
  }
  if (!isText(column) || column.relation || (column.stored ?? 'char') !== 'char') {
    schemaFault(subject, 'is not plain text, so it cannot be in a search index.')
  }
  return column
}

const maxWeight = 1000

type Weights = Readonly<Record<string, number | undefined>>

function weightsOf(owner: Model, fields: readonly string[], given: Weights): Map<Column, number> {
  if (!Array.isArray(fields) || !fields.length || new Set(fields).size < fields.length) {
    schemaFault(owner.name, "needs a list of different fields, as in searchIndex(['title']).")
  }
  const weights = new Map(fields.map((name) => [indexedColumn(owner, name), 1]))
  for (const [name, weight = 1] of Object.entries(given)) {
    const subject = `${owner.name}.${name}`
    if (!fields.includes(name)) {
      schemaFault(subject, 'has a weight but is not in the search index.')
    }
    if (!Number.isInteger(weight) || weight < 1 || weight > maxWeight) {
      schemaFault(subject, `needs a weight that is a whole number from 1 to ${maxWeight}.`)
    }
    weights.set(indexedColumn(owner, name), weight)
  }
  return weights
}

function checkOwner(owner: Model): void {
  if (owner.readOnly) {
    schemaFault(owner.name, 'is read-only, so no write could keep a search index of it true.')
  }
  if (hasCompositeKey(owner)) {
    const fault = 'has a key of several fields, so a search index cannot point at it.'
    schemaFault(owner.name, `${fault} Give it a key of one field.`)
  }
}

export function indexTable(owner: Model, fields: readonly string[], given: Weights): IndexTable {
  checkOwner(owner)
  const weights = weightsOf(owner, fields, given)
  const table = fitName(`${owner.table}_search_v${formatVersion}`)
  const model = emptyModel(`${owner.name}.search`, table)
  const word = addColumn(makeColumn(model, 'word', f.string(maxWordLength).spec))
  const document = addColumn(makeColumn(model, 'document', { kind: 'foreignKey' }, owner.keyColumn))
  const field = addColumn(makeColumn(model, 'field', f.string(63).spec))
  const score = addColumn(makeColumn(model, 'score', f.int16().spec))
  setKey(model, [word, document, field])
  checkIndexable(model, model.primary)
  addIndex(model, [document.name, word.name], false)
  // The reverse side goes on a copy of the owner, so that no path or admin page can reach the
  // words.
  const copy = { ...owner, relations: Object.create(null), values: Object.create(null) }
  const link = { target: owner.name, reverse: 'words', onDelete: 'cascade' } as const
  addForeignKey(document, 'document', copy, false, link)
  const [hop] = copy.relations.words.hops
  return { owner, weights, model, word, document, field, score, hop }
}
