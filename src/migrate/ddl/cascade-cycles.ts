// PlanetScale runs ON DELETE rules itself, and fails every write to a database in which they form a
// cycle. This finds such a cycle before it is made.

export interface DeleteRule {
  readonly table: string
  readonly column: string
  readonly parent: string
  /** As SQL, such as `CASCADE`. */
  readonly onDelete: string
}

/**
 * The keys of a cycle of cascades, if there is one. SET NULL deletes no row, so it ends a chain.
 */
function findCycle(keys: readonly DeleteRule[]): DeleteRule[] | undefined {
  const cascades = keys.filter((key) => key.onDelete === 'CASCADE')
  const cleared = new Set<string>()
  function search(table: string, path: readonly DeleteRule[]): DeleteRule[] | undefined {
    const start = path.findIndex((key) => key.table === table)
    if (start >= 0) return path.slice(start)
    if (cleared.has(table)) return undefined
    for (const key of cascades.filter((known) => known.table === table)) {
      const cycle = search(key.parent, [...path, key])
      if (cycle) return cycle
    }
    cleared.add(table)
    return undefined
  }
  for (const { table } of cascades) {
    const cycle = search(table, [])
    if (cycle) return cycle
  }
  return undefined
}

/** Names a cycle of cascades among these keys and gives the remedy, or gives nothing. */
export function describeCascadeCycle(keys: readonly DeleteRule[]): string | undefined {
  const cycle = findCycle(keys)
  if (!cycle) return undefined
  const links = cycle.map((key) => `${key.table}.${key.column} to ${key.parent}`).join(', ')
  const remedy =
    "Give one of them onDelete: 'setNull' or 'restrict', or use planetscale(client, { foreignKeys: false })."
  return `Deletes would cascade in a cycle (${links}), and then PlanetScale refuses every write. ${remedy}`
}
