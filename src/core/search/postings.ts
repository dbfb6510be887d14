import { weightAt } from './document.ts'
import type { Sequence } from './query.ts'

/** For each document that has a term: its number, then the term's weight there. */
export type Weights = number[]

/** For each document that has a term: its number, a count, then that many positions. All in rising order. */
export type Positions = ArrayLike<number>

export interface Postings {
  weights: Map<string, Weights>
  positions: Map<string, Positions>
}

/** One store of postings, the site's files or its stored posts, as one searcher may see it. */
export interface Collection {
  /** By a document's number. One that is hidden, or in another language, has 0 or nothing, and counts for nothing. */
  lengths: ArrayLike<number>
  /** Of more terms than it can afford to read, the rarer ones. */
  afford?(terms: string[]): Promise<string[]>
  read(weighed: string[], positioned: string[]): Promise<Postings>
  /** The terms that start with this character, with repeats. Some may be in hidden documents only. */
  vocabulary(initial: string): Promise<string[]>
  pathOf(document: number): string
  dateOf(document: number): number
}

export function countVisible(weights: Weights, lengths: ArrayLike<number>): number {
  let count = 0
  for (let index = 0; index < weights.length; index += 2) if (lengths[weights[index] ?? 0]) count++
  return count
}

/** The weights of a phrase, as if it were a term. */
export function weighPhrase(sequence: Sequence, positions: Postings['positions']): Weights {
  const [rarest, ...others] = sequence
    .map(({ term, offset }) => ({ list: positions.get(term) ?? [], offset }))
    .sort((a, b) => a.list.length - b.list.length)
  if (!rarest) return []
  let places = rarest.list
  for (const { list, offset } of others) places = followedBy(places, list, offset - rarest.offset)
  const weights: Weights = []
  for (let index = 0; index < places.length; ) {
    const end = endOfDocument(places, index)
    weights.push(places[index] ?? 0, weigh(places, index + 2, end))
    index = end
  }
  return weights
}

export function weigh(positions: ArrayLike<number>, from = 0, to = positions.length): number {
  let weight = 0
  for (let index = from; index < to; index++) weight += weightAt(positions[index] ?? 0)
  return weight
}

/** Those of `places` that have one of `others` this far on. */
function followedBy(places: Positions, others: Positions, distance: number): Positions {
  const kept = new Int32Array(places.length)
  let length = 0
  for (let here = 0, there = 0; here < places.length && there < others.length; ) {
    const order = (places[here] ?? 0) - (others[there] ?? 0)
    const hereEnd = endOfDocument(places, here)
    const thereEnd = endOfDocument(others, there)
    let count = 0
    for (let one = here + 2, other = there + 2; order === 0 && one < hereEnd && other < thereEnd; ) {
      const gap = (places[one] ?? 0) + distance - (others[other] ?? 0)
      if (gap === 0) kept[length + 2 + count++] = places[one] ?? 0
      if (gap <= 0) one++
      else other++
    }
    if (count > 0) {
      kept[length] = places[here] ?? 0
      kept[length + 1] = count
      length += 2 + count
    }
    if (order <= 0) here = hereEnd
    if (order >= 0) there = thereEnd
  }
  return kept.subarray(0, length)
}

function endOfDocument(list: Positions, start: number): number {
  return start + 2 + (list[start + 1] ?? 0)
}
