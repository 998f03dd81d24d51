// The centre of search. `searchIndex` gives a model a table of words, and the hooks that the ORM's
// writes call to keep it true. The rest of the ORM imports nothing from this folder.
import type { SearchHooks } from '../operations/search-hooks.ts'
import type { SearchIndex } from '../schema/define.ts'
import type { Model } from '../schema/model.ts'
import { afterInsert } from './after-insert.ts'
import { aroundUpdate } from './around-update.ts'
import { hasTerms, termsIn } from './matches.ts'
import { withRecheck } from './recheck.ts'
import type { Searched } from './searched.ts'
import { type IndexTable, indexTable } from './table.ts'

function hooksFor(table: IndexTable): SearchHooks & Searched {
  return {
    table,
    reference: table.document,
    fields: Array.from(table.weights.keys(), ({ name }) => name),
    afterInsert: (runner, sent) => afterInsert(runner, table, sent),
    aroundUpdate: (runner, query, changed, update) =>
      withRecheck(runner, table, query, 'update', (rows) =>
        aroundUpdate(runner, table, rows, changed, update),
      ),
    aroundDelete: (runner, query, remove) => withRecheck(runner, table, query, 'delete', remove),
    matching(text, fields) {
      const terms = termsIn(text)
      return terms.length ? hasTerms(terms, fields) : undefined
    },
  }
}

/**
 * The `search` option of a model: the text fields that `matches` looks in. For `relevance`, a field
 * has the weight 1 unless it is given another, up to 1,000.
 *
 * @example
 * const search = searchIndex(['title', 'body'], { weights: { title: 5 } })
 * defineSchema({ Post: { id: f.id(), title: f.string(), body: f.text() } }, { models: { Post: { search } } })
 */
export function searchIndex<const Name extends string>(
  fields: readonly Name[],
  options?: { readonly weights?: { readonly [Field in NoInfer<Name>]?: number } },
): SearchIndex<Name> {
  const attach = (model: Model) => hooksFor(indexTable(model, fields, options?.weights ?? {}))
  return { fields, '~attach': attach }
}
