// Renames are the user's to state: by flag, or by answering a question.
import { SkepError } from '../../base/errors.ts'
import { didYouMean } from '../../base/suggest.ts'
import { fitName, snakeCase, type TableDescription as Table } from '../../orm/internal.ts'
import { isLinkTable, named, Pairing } from './pairing.ts'
import type { Rename } from './snapshot.ts'

/** Asks which of the new names, if any, is that of something that is gone. */
export type AskRename = (
  gone: string,
  candidates: readonly string[],
) => string | undefined | Promise<string | undefined>

/** The SQL name that was meant by itself, or by the name of its model, field or relation. */
export function meant(typed: string, names: readonly string[], fault: string): string {
  const found = [typed, snakeCase(typed), `${snakeCase(typed)}_id`].find((name) =>
    names.includes(name),
  )
  if (found !== undefined) return found
  throw new SkepError('OPTION_INVALID', `${fault}${didYouMean(typed, names)}`)
}

const namesOf = (items: readonly { name: string }[]) => items.map(({ name }) => name)

function unpairedTables(pairing: Pairing) {
  const taken = pairing.before.map((table) => pairing.table(table))
  return {
    gone: pairing.before.filter((table) => !pairing.table(table)),
    come: pairing.after.filter((table) => !taken.includes(table)),
  }
}

function unpairedColumns(pairing: Pairing, table: Table) {
  const to = pairing.table(table)
  if (!to || (isLinkTable(table) && isLinkTable(to))) return { gone: [], come: [] }
  const taken = table.columns.map((column) => pairing.column(table, column))
  return {
    gone: table.columns.filter((column) => !column.foldOf && !pairing.column(table, column)),
    come: to.columns.filter((column) => !column.foldOf && !taken.includes(column)),
  }
}

function parseRename(pairing: Pairing, text: string): Rename {
  const [, table = '', column, to = ''] =
    /^([^.=]+)(?:\.([^=]+))?=(?:[^.]+\.)?(.+)$/.exec(text)?.map((part) => part?.trim()) ?? []
  const fault = (why: string) => `--rename ${text}: ${why}`
  if (!to) {
    throw new SkepError(
      'OPTION_INVALID',
      fault('write old_table=new_table or table.old_column=new_column.'),
    )
  }
  const pick = (
    typed: string,
    { gone, come }: Record<'gone' | 'come', readonly { name: string }[]>,
  ) => ({
    from: meant(
      typed,
      namesOf(gone),
      fault(`"${typed}" has not gone from the schema. To reuse a name, take two migrations.`),
    ),
    to: meant(
      to,
      namesOf(come),
      fault(`"${to}" is not new in the schema. To reuse a name, take two migrations.`),
    ),
  })
  if (column === undefined) {
    const names = pick(table, unpairedTables(pairing))
    return { table: names.from, to: names.to }
  }
  // A table that is renamed too may go by either name.
  const byName = new Map(
    pairing.before.flatMap((old) => [
      [pairing.table(old)?.name ?? old.name, old],
      [old.name, old],
    ]),
  )
  const owner = byName.get(
    meant(table, [...byName.keys()], fault(`there was no table "${table}".`)),
  ) as Table
  // A many-to-many field has no column: it is a table of links, named after its owner and itself.
  const linksOf = ({ name }: Table, field: string) => fitName(`${name}_${snakeCase(field)}`)
  const links = unpairedTables(pairing).gone.find(
    (old) => isLinkTable(old) && old.name === linksOf(owner, column),
  )
  if (links) {
    return parseRename(pairing, `${links.name}=${linksOf(pairing.table(owner) ?? owner, to)}`)
  }
  const names = pick(column, unpairedColumns(pairing, owner))
  return { table: owner.name, column: names.from, to: names.to }
}

/** The renames that are stated, and those that come of asking about all else that went while something came. */
export async function settleRenames(
  before: readonly Table[],
  after: readonly Table[],
  stated: readonly string[],
  ask: AskRename,
): Promise<Rename[]> {
  const renames: Rename[] = []
  const pairing = new Pairing(before, after, renames)
  const isColumn = (text: string) => /^[^=]*\./.test(text)
  const question = async (
    label: string,
    candidates: readonly { name: string }[],
    subject: Omit<Rename, 'to'>,
  ) => {
    const to = candidates.length ? await ask(label, namesOf(candidates)) : undefined
    if (to && named(candidates, to)) renames.push({ ...subject, to })
  }
  for (const text of stated) if (!isColumn(text)) renames.push(parseRename(pairing, text))
  const askOfTables = async (tables: readonly Table[]) => {
    for (const table of tables) {
      if (pairing.table(table)) continue
      const fits = (to: Table) =>
        isLinkTable(to) ? isLinkTable(table) && pairing.sameEnds(table, to) : true
      await question(table.name, unpairedTables(pairing).come.filter(fits), { table: table.name })
    }
  }
  await askOfTables(before.filter((table) => !isLinkTable(table)))
  for (const text of stated.filter(isColumn)) renames.push(parseRename(pairing, text))
  // Link tables come after, since most of them follow their owners or their fields.
  await askOfTables(before.filter(isLinkTable))
  for (const table of before) {
    for (const { name } of unpairedColumns(pairing, table).gone) {
      await question(`${table.name}.${name}`, unpairedColumns(pairing, table).come, {
        table: table.name,
        column: name,
      })
    }
  }
  return renames
}
