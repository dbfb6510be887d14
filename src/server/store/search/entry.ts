export const LISTED = 0
/** A draft, or unlisted, or `noindex`. Only its author finds it. */
export const UNLISTED = 1
export const DELETED = 2

/** What ranking needs of a stored post. `lang` is the language that it was tokenized in. */
export type Entry = [id: string, slug: string, date: number, lang: string, length: number, state: number]

const INITIALS = 32
const SPREAD = 4

export const BUCKETS = INITIALS * SPREAD

/** The row of a segment that holds a term. Terms with one first character are in a few rows, for spelling's sake. */
export function bucketOf(term: string): number {
  return (term.charCodeAt(0) % INITIALS) * SPREAD + ((term.charCodeAt(1) || 0) % SPREAD)
}

export function bucketsOf(initial: string): number[] {
  return Array.from({ length: SPREAD }, (_, index) => (initial.charCodeAt(0) % INITIALS) * SPREAD + index)
}
