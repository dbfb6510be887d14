// BM25 over several collections. Counts and lengths are summed first, so where a page lives does not change its rank.
import { newestFirst } from '../posts/catalog.ts'
import { type Collection, countVisible, type Postings, type Weights, weighPhrase } from './postings.ts'
import type { Clause, Sequence } from './query.ts'

const K1 = 1.2
const B = 0.75
/** Of a longer query, the rarest this many are used. */
const MAX_TERMS = 24

/** A term or a phrase, and where it is. */
export interface Match {
  sequence: Sequence
  isRequired: boolean
  /** One list for each collection. */
  weights: Weights[]
  /** Of the documents that may be seen. */
  count: number
}

export interface Hit {
  collection: Collection
  document: number
  score: number
}

/** The required ones, and then those that some page has, the rarest first. */
export async function findMatches(
  asked: Clause[],
  collections: Collection[],
  limit = MAX_TERMS,
): Promise<Match[]> {
  let clauses = asked
  for (const { afford } of collections) if (afford) clauses = narrow(clauses, await afford(termsOf(clauses)))
  const phrases = clauses.filter(({ sequence }) => sequence.length > 1)
  const weighed = termsOf(clauses.filter(({ sequence, isQuoted }) => sequence.length === 1 || !isQuoted))
  const read = await Promise.all(collections.map((collection) => collection.read(weighed, termsOf(phrases))))

  const matches = new Map<string, Match>()
  const add = (sequence: Sequence, isRequired: boolean): Match => {
    const key = JSON.stringify(sequence)
    const match = matches.get(key) ?? matchOf(sequence, collections, read)
    match.isRequired ||= isRequired
    matches.set(key, match)
    return match
  }
  for (const { sequence, isQuoted } of clauses) {
    if (add(sequence, isQuoted).count === 0 && !isQuoted)
      for (const { term } of sequence) add([{ term, offset: 0 }], false)
  }
  const all = [...matches.values()].sort((a, b) => a.count - b.count)
  return [
    ...all.filter(({ isRequired }) => isRequired),
    ...all.filter(({ isRequired, count }) => !isRequired && count > 0).slice(0, limit),
  ]
}

function termsOf(clauses: Clause[]): string[] {
  return [...new Set(clauses.flatMap(({ sequence }) => sequence.map(({ term }) => term)))]
}

/** A phrase keeps a gap where it loses a term. */
function narrow(clauses: Clause[], terms: string[]): Clause[] {
  return clauses.flatMap((clause) => {
    const kept = clause.sequence.filter(({ term }) => terms.includes(term))
    const sequence = kept.map(({ term, offset }) => ({ term, offset: offset - (kept[0]?.offset ?? 0) }))
    return kept.length > 0 ? { ...clause, sequence } : []
  })
}

function matchOf(sequence: Sequence, collections: Collection[], read: Postings[]): Match {
  const weights = read.map((postings) =>
    sequence.length > 1
      ? weighPhrase(sequence, postings.positions)
      : (postings.weights.get(sequence[0]?.term ?? '') ?? []),
  )
  const count = collections.reduce(
    (sum, { lengths }, index) => sum + countVisible(weights[index] ?? [], lengths),
    0,
  )
  return { sequence, isRequired: false, weights, count }
}

/** The hits from `start` to `end` of the ranking, and how many there are in all. */
export function rank(
  matches: Match[],
  collections: Collection[],
  start: number,
  end: number,
): { total: number; hits: Hit[] } {
  const { documents, averageLength } = measure(collections)
  const scored = collections.map(({ lengths }, which) => {
    const scores = new Float64Array(lengths.length)
    for (const { weights, count } of matches) {
      const rarity = Math.log(1 + (documents - count + 0.5) / (count + 0.5))
      addScores(scores, weights[which] ?? [], lengths, rarity, averageLength)
    }
    for (const { weights, isRequired } of matches) if (isRequired) keepOnly(scores, weights[which] ?? [])
    return scores
  })

  // Only those that can be on the page are sorted.
  const { total, lowest } = threshold(scored, end)
  const hits = collections.flatMap((collection, which) => hitsOf(collection, scored[which] ?? [], lowest))
  return { total, hits: hits.sort(bestFirst).slice(start, end) }
}

function measure(collections: Collection[]): { documents: number; averageLength: number } {
  let documents = 0
  let sum = 0
  for (const { lengths } of collections) {
    for (let document = 0; document < lengths.length; document++) {
      const length = lengths[document] ?? 0
      if (length > 0) documents++
      sum += length
    }
  }
  return { documents, averageLength: sum / documents }
}

function addScores(
  scores: Float64Array,
  weights: Weights,
  lengths: ArrayLike<number>,
  rarity: number,
  averageLength: number,
): void {
  for (let index = 0; index < weights.length; index += 2) {
    const document = weights[index] ?? 0
    const weight = weights[index + 1] ?? 0
    const length = lengths[document]
    if (!length) continue
    const saturated = (weight * (K1 + 1)) / (weight + K1 * (1 - B + (B * length) / averageLength))
    scores[document] = (scores[document] ?? 0) + rarity * saturated
  }
}

function keepOnly(scores: Float64Array, weights: Weights): void {
  let document = 0
  for (let index = 0; index < weights.length; index += 2) {
    for (const kept = weights[index] ?? 0; document < kept; document++) scores[document] = 0
    document++
  }
  scores.fill(0, document)
}

/** The lowest score among the best `count`. Whenever twice as many have gathered, the worse half goes. */
function threshold(scored: Float64Array[], count: number): { total: number; lowest: number } {
  const all = scored.reduce((sum, { length }) => sum + length, 0)
  const best = new Float64Array(Math.min(count, all) * 2)
  let total = 0
  let size = 0
  let floor = 0
  for (const scores of scored) {
    for (let index = 0; index < scores.length; index++) {
      const score = scores[index] ?? 0
      if (score > 0) total++
      if (score <= floor) continue
      best[size++] = score
      if (size < best.length) continue
      floor = best.sort().copyWithin(0, count)[0] ?? 0
      size = count
    }
  }
  return {
    total,
    lowest: total > count ? (best.subarray(0, size).sort()[size - count] ?? 0) : Number.MIN_VALUE,
  }
}

function hitsOf(collection: Collection, scores: ArrayLike<number>, lowest: number): Hit[] {
  const hits: Hit[] = []
  for (let document = 0; document < scores.length; document++) {
    const score = scores[document] ?? 0
    if (score >= lowest) hits.push({ collection, document, score })
  }
  return hits
}

function bestFirst(a: Hit, b: Hit): number {
  return (
    b.score - a.score ||
    b.collection.dateOf(b.document) - a.collection.dateOf(a.document) ||
    newestFirst(keyOf(a), keyOf(b))
  )
}

function keyOf({ collection, document }: Hit): { date: number; path: string } {
  return { date: collection.dateOf(document), path: collection.pathOf(document) }
}
