/** Edits between two words, where swapping neighbours counts as one. */
function distance(a: string, b: string): number {
  let earlier: number[] = []
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const kept = (previous[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1)
      const swapped =
        a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? (earlier[j - 2] ?? kept) + 1 : kept
      row[j] = Math.min(kept, swapped, (previous[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1)
    }
    ;[earlier, previous] = [previous, row]
  }
  return previous[b.length] ?? 0
}

/** ` Did you mean "x"?` for the name nearest to a mistyped one, or '' when none is near. */
export function didYouMean(typed: string, names: Iterable<string>): string {
  let nearest: string | undefined
  let limit = Math.min(4, Math.floor(typed.length / 3) + 1) + 1
  for (const name of names) {
    if (Math.abs(name.length - typed.length) >= limit) continue
    const edits = distance(typed.toLowerCase(), name.toLowerCase())
    if (edits < limit) [nearest, limit] = [name, edits]
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`
}
