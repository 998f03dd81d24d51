// Finds the index of the model that a query or a build is about.
import { refuse } from '../errors.ts'
import type { Namespace } from '../resolve/expressions.ts'
import type { Model, ModelSearch } from '../schema/model.ts'
import type { IndexTable } from './table.ts'

/** What `searchIndex` puts on a model, as this folder knows it. */
export interface Searched extends ModelSearch {
  readonly table: IndexTable
}

export function tableOf({ name, search }: Model): IndexTable {
  if (search) return (search as Searched).table
  const remedy = `Give it the option search: searchIndex([…]).`
  return refuse(`${name} has no search index. ${remedy}`, 'SEARCH_INDEX_MISSING')
}

/** The index of the rows that a condition or an expression is about. */
export function searchedTable({ model, whyNoFields }: Namespace, caller: string): IndexTable {
  if (whyNoFields) refuse(`${caller}() ${whyNoFields}.`)
  return tableOf(model)
}
