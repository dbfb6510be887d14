// A table kept as text, so that using it takes no parsing: lines of "term value\n", sorted by term.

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
  let [low, high] = [0, lines.length]
  while (low < high) {
    const start = lines.lastIndexOf('\n', ((low + high) >> 1) - 1) + 1
    if (lines.slice(start, start + term.length) < term) low = lines.indexOf('\n', start) + 1
    else high = start
  }
  return low
}
