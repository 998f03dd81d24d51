// On SQLite a view's column takes its name from the table's, and so is renamed or dropped with it.
// The triggers and views that use the view are not told.
import { type Program, usesColumn, usesTable } from './programs.ts'
import { after, indexOfWords, isSameName, type Node, parse, splitAt } from './syntax.ts'

/** Whether an item of a select is `*`, or the column with no alias. */
function keepsName(item: readonly Node[], column: string): boolean {
  const last = item.at(-1)
  const previous = item.at(-2)?.word
  const isAlone = previous === undefined || ['.', 'DISTINCT', 'ALL'].includes(previous)
  return isAlone && (last?.word === '*' || isSameName(last?.name, column))
}

/** Whether a view has a column that is named after this one. */
function showsColumn(view: Program, table: string, column: string): boolean {
  const nodes = parse(view.sql, 'sqlite')
  const listsOwnNames = nodes[indexOfWords(nodes, 'AS') - 1]?.children
  if (listsOwnNames || !usesTable(view, table, 'sqlite')) {
    return false
  }
  const select = after(nodes, 'SELECT')
  const items = splitAt(select.slice(0, indexOfWords(select, 'FROM')), ',')
  const namesColumn = usesColumn(view, table, column, 'sqlite')
  return items.some((item) => keepsName(item, column) && (namesColumn || item.at(-1)?.word === '*'))
}

/** A trigger or a view that uses a column through one view or more. */
export function findUserThroughViews(
  programs: readonly Program[],
  table: string,
  column: string,
): Program | undefined {
  const views = programs.filter(({ kind }) => kind === 'view')
  const reached = new Set([table])
  for (const source of reached) {
    for (const view of views.filter((each) => showsColumn(each, source, column))) {
      reached.add(view.name)
      const user = programs.find(
        (program) => program !== view && usesColumn(program, view.name, column, 'sqlite'),
      )
      if (user) {
        return user
      }
    }
  }
  return undefined
}
