/** The candidate that `name` is most likely a misspelling of. */
export function nearest(name: string, candidates: Iterable<string>, maxEdits?: number): string | undefined {
  let best: string | undefined
  let bound = (maxEdits ?? Math.min(4, Math.ceil(name.length / 4))) + 1
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= bound) continue
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase(), bound)
    if (distance < bound && distance < name.length) [best, bound] = [candidate, distance]
  }
  return best
}

export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const match = nearest(name, candidates)
  return match && `Did you mean "${match}"?`
}

/** Counts insertions, deletions, changes and swaps of neighbours, giving up at `bound`. */
function editDistance(a: string, b: string, bound: number): number {
  let twoBack: number[] = []
  let above = Array.from({ length: b.length + 1 }, (_, index) => index)
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]
      row[j] = Math.min(
        (above[j] ?? bound) + 1,
        (row[j - 1] ?? bound) + 1,
        (above[j - 1] ?? bound) + (a[i - 1] === b[j - 1] ? 0 : 1),
        isSwap ? (twoBack[j - 2] ?? bound) + 1 : bound,
      )
    }
    if (row.every((distance) => distance >= bound)) return bound
    twoBack = above
    above = row
  }
  return above[b.length] ?? bound
}
