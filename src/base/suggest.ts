/**
 * The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
 */
function editDistance(a: string, b: string): number {
  // The cell (i, j) holds the distance between the first i letters of `a` and the first j of `b`.
  const width = b.length + 1
  const table: number[] = []
  const at = (i: number, j: number): number => table[i * width + j] as number

  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) {
      if (i === 0 || j === 0) {
        table.push(i + j)
        continue
      }
      const replacement = a[i - 1] === b[j - 1] ? 0 : 1
      let edits = Math.min(at(i - 1, j - 1) + replacement, at(i - 1, j) + 1, at(i, j - 1) + 1)
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      if (isSwap) edits = Math.min(edits, at(i - 2, j - 2) + 1)
      table.push(edits)
    }
  }
  return at(a.length, b.length)
}

/** ` Did you mean "x"?` for the name nearest to a mistyped one, or '' when none is near. */
export function didYouMean(typed: string, names: Iterable<string>): string {
  let nearest: string | undefined
  let maxEdits = Math.min(4, Math.floor(typed.length / 3) + 1)
  for (const name of names) {
    if (Math.abs(name.length - typed.length) > maxEdits) continue
    const edits = editDistance(typed.toLowerCase(), name.toLowerCase())
    if (edits > maxEdits) continue
    nearest = name
    // From here on, only a nearer name will do.
    maxEdits = edits - 1
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`
}
