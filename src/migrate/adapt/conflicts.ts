// What a migration's drops and renames do to the things that the schema does not describe. One that
// depends only on what is dropped goes with it. Anything else that would break stops the migration.
import {
  type Constraint,
  describeConstraint,
  findForeignKey,
  findIndex,
  findPrimaryKey,
  parentColumns,
  pointsAtColumn,
} from './constraints.ts'
import type { Migration, NotedStatement } from './migration.ts'
import { type Program, usesColumn, usesTable } from './programs.ts'
import { hasName, isSameList, isSameName } from './syntax.ts'

/** What a database has around the tables of a migration. */
export interface Catalog {
  readonly constraints: readonly Constraint[]
  readonly programs: readonly Program[]
}

/** The real constraints that the migration asks to drop. */
function askedToDrop(migration: Migration, { constraints }: Catalog): (Constraint | undefined)[] {
  return [
    ...migration
      .find('dropIndex')
      .map(({ note }) => findIndex(constraints, note.table, note.index)),
    ...migration
      .find('dropForeignKey')
      .map(({ note }) => findForeignKey(constraints, note.table, note.key)),
    ...migration.find('dropPrimaryKey').map(({ note }) => findPrimaryKey(constraints, note.table)),
  ]
}

/** The real indexes that the migration renames. */
export const renamedIndexes = (
  migration: Migration,
  { constraints }: Catalog,
): (Constraint | undefined)[] =>
  migration.find('renameIndex').map(({ note }) => findIndex(constraints, note.table, note.index))

function goesWithDrops(migration: Migration, { kind, table, owner, uses }: Constraint): boolean {
  if (hasName(migration.droppedTables, table)) return true
  const dropped = migration.droppedColumns(table)
  if (kind === 'generated column' || kind === 'default') return hasName(dropped, owner)
  return uses.length > 0 && uses.every((column) => hasName(dropped, column))
}

/** The catalog as the migration must leave it. */
export function survivorsOf(migration: Migration, catalog: Catalog): Catalog {
  const asked = askedToDrop(migration, catalog)
  const isOnDroppedTable = ({ kind, table }: Program) =>
    kind === 'trigger' && hasName(migration.droppedTables, table)
  return {
    constraints: catalog.constraints.filter(
      (constraint) => !asked.includes(constraint) && !goesWithDrops(migration, constraint),
    ),
    programs: catalog.programs.filter((program) => !isOnDroppedTable(program)),
  }
}

type Removal = NotedStatement<'dropTable' | 'dropColumn' | 'dropIndex' | 'dropPrimaryKey'>

function brokenConstraint(
  { note }: Removal,
  all: readonly Constraint[],
  survivors: readonly Constraint[],
): Constraint | undefined {
  const { table } = note
  const keysToTable = survivors.filter(({ parent }) => isSameName(parent?.table, table))
  if (note.op === 'dropTable') return keysToTable[0]
  if (note.op === 'dropColumn') {
    return (
      survivors.find(
        (found) => isSameName(found.table, table) && hasName(found.uses, note.column),
      ) ?? keysToTable.find((key) => pointsAtColumn(all, key, table, note.column))
    )
  }
  // A foreign key needs what it points at to stay unique.
  const dropped =
    note.op === 'dropIndex' ? findIndex(all, table, note.index) : findPrimaryKey(all, table)
  const columns = dropped?.unique && dropped.columns
  if (!columns) return undefined
  const hasTwin = survivors.some(
    (found) => found.unique && isSameName(found.table, table) && isSameList(found.columns, columns),
  )
  return keysToTable.find((key) => {
    const followsPrimaryKey = note.op === 'dropPrimaryKey' && !key.parent?.columns.length
    return followsPrimaryKey || (!hasTwin && isSameList(parentColumns(all, key), columns))
  })
}

/** The change of a note, as the start of a sentence. */
export function describeChange({
  note,
}: NotedStatement<
  Removal['note']['op'] | 'renameTable' | 'renameColumn' | 'changeColumn'
>): string {
  switch (note.op) {
    case 'dropTable':
      return `Dropping ${note.table}`
    case 'renameTable':
      return `Renaming ${note.table}`
    case 'dropColumn':
      return `Dropping ${note.table}.${note.column}`
    case 'renameColumn':
      return `Renaming ${note.table}.${note.column}`
    case 'changeColumn':
      return `Changing ${note.table}.${note.column}`
    case 'dropIndex':
      return `Dropping the index on ${note.index.columns.join(', ')} of ${note.table}`
    case 'dropPrimaryKey':
      return `Changing the primary key of ${note.table}`
  }
}

/**
 * Refuses a migration that would break a constraint, a trigger or a view. `followsRenames` tells
 * the programs whose SQL the database itself updates.
 */
export function checkConflicts(
  migration: Migration,
  catalog: Catalog,
  followsRenames: (program: Program) => boolean,
): void {
  const survivors = survivorsOf(migration, catalog)
  for (const removal of migration.find('dropTable', 'dropColumn', 'dropIndex', 'dropPrimaryKey')) {
    const broken = brokenConstraint(removal, catalog.constraints, survivors.constraints)
    if (broken) {
      migration.refuseOver(removal.statement, describeChange(removal), describeConstraint(broken))
    }
  }
  for (const change of migration.find('dropTable', 'dropColumn', 'renameTable', 'renameColumn')) {
    const { note, statement } = change
    const isRename = note.op === 'renameTable' || note.op === 'renameColumn'
    const broken = survivors.programs.find((program) => {
      if (isRename && followsRenames(program)) return false
      return 'column' in note
        ? usesColumn(program, note.table, note.column, migration.dialect)
        : usesTable(program, note.table, migration.dialect)
    })
    if (broken) {
      migration.refuseOver(statement, describeChange(change), `the ${broken.kind} ${broken.name}`)
    }
  }
}
