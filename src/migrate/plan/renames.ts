// A rename is never guessed. The user states it with a flag, or by answering a question.
import { SkepError } from '../../base/errors.ts'
import { fitName, snakeCase, type TableDescription as Table } from '../../orm/internal.ts'
import { isSearchTable } from '../ddl/search-tables.ts'
import { isLinkTable, named, Pairing } from './pairing.ts'
import type { Rename } from './snapshot.ts'
import { findTyped } from './typed-names.ts'

/** Asks which of the new names, if any, belongs to something that is gone. */
export type AskRename = (
  gone: string,
  candidates: readonly string[],
) => string | undefined | Promise<string | undefined>

/** What only the old schema has, and what only the new one has. */
interface Unpaired<Item = { readonly name: string }> {
  readonly gone: readonly Item[]
  readonly added: readonly Item[]
}

function unpairedTables(pairing: Pairing): Unpaired<Table> {
  const paired = pairing.before.map((table) => pairing.table(table))
  return {
    gone: pairing.before.filter((table) => !pairing.table(table)),
    added: pairing.after.filter((table) => !paired.includes(table)),
  }
}

function unpairedColumns(pairing: Pairing, table: Table): Unpaired {
  const to = pairing.table(table)
  if (!to || (isLinkTable(table) && isLinkTable(to))) return { gone: [], added: [] }
  const paired = table.columns.map((column) => pairing.column(table, column))
  return {
    gone: table.columns.filter((column) => !column.foldOf && !pairing.column(table, column)),
    added: to.columns.filter((column) => !column.foldOf && !paired.includes(column)),
  }
}

/** A `--rename` flag, with its names as they were typed. */
interface RenameFlag {
  readonly text: string
  readonly table: string
  readonly column?: string
  readonly to: string
}

function parseFlag(text: string): RenameFlag {
  // The new name may repeat the table, as in post.title=post.heading.
  const parts = /^([^.=]+)(?:\.([^=]+))?=(?:[^.]+\.)?(.+)$/.exec(text) ?? []
  const [, table, column, to] = parts.map((part) => part?.trim())
  if (table && to) return { text, table, column, to }
  const message = `--rename ${text}: write old_table=new_table or table.old_column=new_column.`
  throw new SkepError('OPTION_INVALID', message)
}

/** The SQL names of something that is gone and of what takes its place. */
function findPair(
  flag: RenameFlag,
  from: string,
  { gone, added }: Unpaired,
): { from: string; to: string } {
  const problem = (what: string) =>
    `--rename ${flag.text}: ${what} To reuse a name, take two migrations.`
  return {
    from: findTyped(from, gone, problem(`"${from}" has not gone from the schema.`)).name,
    to: findTyped(flag.to, added, problem(`"${flag.to}" is not new in the schema.`)).name,
  }
}

function tableRename(pairing: Pairing, flag: RenameFlag): Rename {
  const { from, to } = findPair(flag, flag.table, unpairedTables(pairing))
  return { table: from, to }
}

/** The old table that a flag names. One that is renamed too may go by either name. */
function findOldTable(pairing: Pairing, flag: RenameFlag): Table {
  const aliases = pairing.before.flatMap((table) => [
    { name: table.name, table },
    { name: pairing.table(table)?.name ?? table.name, table },
  ])
  return findTyped(
    flag.table,
    aliases,
    `--rename ${flag.text}: there was no table "${flag.table}".`,
  ).table
}

const linkTableName = (owner: Table, field: string) => fitName(`${owner.name}_${snakeCase(field)}`)

function fieldRename(pairing: Pairing, flag: RenameFlag, field: string): Rename {
  const owner = findOldTable(pairing, flag)
  // A many-to-many field has no column. Renaming it renames its link table.
  const links = named(unpairedTables(pairing).gone, linkTableName(owner, field))
  if (links && isLinkTable(links)) {
    const to = linkTableName(pairing.table(owner) ?? owner, flag.to)
    return tableRename(pairing, { text: `${links.name}=${to}`, table: links.name, to })
  }
  const { from, to } = findPair(flag, field, unpairedColumns(pairing, owner))
  return { table: owner.name, column: from, to }
}

/**
 * The renames that flags state, and those that `ask` confirms among all else that went while
 * something came.
 */
export async function settleRenames(
  before: readonly Table[],
  after: readonly Table[],
  stated: readonly string[],
  ask: AskRename,
): Promise<Rename[]> {
  const flags = stated.map(parseFlag)
  // The pairing reads this list, so each rename that is added counts for the questions after it.
  const renames: Rename[] = []
  const pairing = new Pairing(before, after, renames)

  async function askAbout(
    subject: Omit<Rename, 'to'>,
    candidates: Unpaired['added'],
  ): Promise<void> {
    if (!candidates.length) return
    const label =
      subject.column === undefined ? subject.table : `${subject.table}.${subject.column}`
    const to = await ask(
      label,
      candidates.map(({ name }) => name),
    )
    if (to && named(candidates, to)) renames.push({ ...subject, to })
  }

  async function askAboutTables(tables: readonly Table[]): Promise<void> {
    for (const table of tables) {
      // A search index follows its model, and never becomes another table.
      if (pairing.table(table) || isSearchTable(table)) continue
      const couldBecome = (to: Table) =>
        !isLinkTable(to) || (isLinkTable(table) && pairing.joinSameTables(table, to))
      await askAbout(
        { table: table.name },
        unpairedTables(pairing).added.filter((to) => couldBecome(to) && !isSearchTable(to)),
      )
    }
  }

  for (const flag of flags) {
    if (flag.column === undefined) renames.push(tableRename(pairing, flag))
  }
  await askAboutTables(before.filter((table) => !isLinkTable(table)))
  for (const flag of flags) {
    if (flag.column !== undefined) renames.push(fieldRename(pairing, flag, flag.column))
  }
  // Link tables come after the others, since most of them follow their model or their field.
  await askAboutTables(before.filter(isLinkTable))
  for (const table of before) {
    for (const { name } of unpairedColumns(pairing, table).gone) {
      await askAbout({ table: table.name, column: name }, unpairedColumns(pairing, table).added)
    }
  }
  return renames
}
