// A table kept as text, so that using it takes no parsing: lines of "term value\n", sorted by term.

const NEWLINE = 10

export function toLines(entries: Iterable<[term: string, value: string]>): string {
  // A space sorts before every character of a term.
  return Array.from(entries, ([term, value]) => `${term} ${value}\n`)
    .sort()
    .join('')
}

export function lookUp(lines: string, term: string): string | undefined {
  const start = seek(lines, term)
  if (!lines.startsWith(`${term} `, start)) return undefined
  return lines.slice(start + term.length + 1, lines.indexOf('\n', start))
}

export function termsStartingWith(lines: string, prefix: string): string[] {
  const terms: string[] = []
  for (
    let start = seek(lines, prefix);
    lines.startsWith(prefix, start);
    start = lines.indexOf('\n', start) + 1
  )
    terms.push(lines.slice(start, lines.indexOf(' ', start)))
  return terms
}

/** The start of the first line that does not sort before `term`. */
function seek(lines: string, term: string): number {
  let low = 0
  for (let high = lines.length; low < high; ) {
    let start = (low + high) >> 1
    while (start > low && lines.charCodeAt(start - 1) !== NEWLINE) start--
    let same = 0
    while (same < term.length && lines.charCodeAt(start + same) === term.charCodeAt(same)) same++
    if (same < term.length && lines.charCodeAt(start + same) < term.charCodeAt(same)) {
      low = start + same + 1
      while (low < high && lines.charCodeAt(low - 1) !== NEWLINE) low++
    } else high = start
  }
  return low
}
