import { posix } from 'node:path'
import { editDistance } from '../../core/search/spelling.ts'

/** The candidate that `name` is most likely a misspelling of. */
export function nearest(name: string, candidates: Iterable<string>, maxEdits?: number): string | undefined {
  let best: string | undefined
  let bound = (maxEdits ?? Math.min(4, Math.ceil(name.length / 4))) + 1
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= bound) continue
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase(), bound - 1)
    if (distance < bound && distance < name.length) [best, bound] = [candidate, distance]
  }
  return best
}

export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const match = nearest(name, candidates)
  return match && `Did you mean "${match}"?`
}

/**
 * For a loader or a form with no page. `stem` and `pageStems` are paths without their endings. Only the names in one
 * folder are compared, because a long shared path makes any two names look alike.
 */
export function missingPageHint(stem: string, pageStems: Iterable<string>): string {
  const siblings = [...pageStems].filter((other) => posix.dirname(other) === posix.dirname(stem))
  const names = siblings.map((other) => posix.basename(other))
  const guess = didYouMean(posix.basename(stem), names)
  return guess ? `${guess} If not, create ${stem}.html.` : `Create ${stem}.html.`
}
