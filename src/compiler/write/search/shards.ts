// Turns pages of terms into terms of pages, in the form that core/search/shards.ts describes.
import { weightAt } from '../../../core/search/document.ts'
import { shardOf } from '../../../core/search/shards.ts'
import type { Corpus, Tokenized } from './corpus.ts'
import { ByteWriter } from './numbers.ts'

/** A long query may need them all, and a request may make only so many fetches. */
const USUAL_MAX_SHARDS = 8
/** In terms of text. The larger keeps an asset well below 25 MiB. */
const SMALL_SHARD = 100_000
const LARGEST_SHARD = 4_000_000

interface Occurrences {
  /** By a term's number, where its part of the two lists ends. */
  ends: Int32Array
  documents: Int32Array
  positions: Int32Array
}

/** `pages` are by the index in the catalog. */
export function writeShards(
  corpus: Corpus,
  pages: Map<number, Tokenized>,
): [weights: Uint8Array, positions: Uint8Array][] {
  const occurrences = invert(corpus, pages)
  const size = corpus.stream.length
  const count = Math.max(
    1,
    Math.min(Math.ceil(size / SMALL_SHARD), USUAL_MAX_SHARDS),
    Math.ceil(size / LARGEST_SHARD),
  )
  const groups = Array.from({ length: count }, (): string[] => [])
  for (const term of corpus.terms) groups[shardOf(term, count)]?.push(term)
  return groups.map((terms) => {
    const [weights, positions] = [new ByteWriter(), new ByteWriter()]
    let lines = ''
    for (const term of terms.sort()) {
      const weightsAt = weights.length
      const positionsAt = positions.length
      const documents = writeTerm(corpus.idOf(term), occurrences, weights, positions)
      if (documents > 0)
        lines += `${term} ${documents},${weightsAt},${positionsAt},${positions.length - positionsAt}\n`
    }
    const table = Buffer.from(lines)
    const length = Buffer.alloc(4)
    length.writeUInt32LE(table.length)
    return [Buffer.concat([length, table, weights.bytes]), positions.bytes]
  })
}

/** A counting sort, which keeps each term's documents and positions in order. */
function invert({ terms, stream }: Corpus, pages: Map<number, Tokenized>): Occurrences {
  const { values } = stream
  const ends = new Int32Array(terms.length + 1)
  for (let index = 0; index < values.length; index++) {
    const next = (values[index] ?? 0) + 1
    if (next > 0) ends[next] = (ends[next] ?? 0) + 1
  }
  for (let id = 1; id < ends.length; id++) ends[id] = (ends[id] ?? 0) + (ends[id - 1] ?? 0)
  const [documents, positions] = [new Int32Array(values.length), new Int32Array(values.length)]
  for (const [document, [, start, end]] of pages) {
    for (let index = start, position = 0; index < end; index++) {
      const id = values[index] ?? 0
      if (id < 0) {
        position = -1 - id
        continue
      }
      const place = ends[id] ?? 0
      ends[id] = place + 1
      documents[place] = document
      positions[place] = position++
    }
  }
  return { ends, documents, positions }
}

/** Gives the number of documents. */
function writeTerm(
  id: number,
  { ends, documents, positions }: Occurrences,
  weights: ByteWriter,
  places: ByteWriter,
): number {
  const end = ends[id] ?? 0
  let count = 0
  for (let index = id > 0 ? (ends[id - 1] ?? 0) : 0, previous = 0; index < end; count++) {
    const document = documents[index] ?? 0
    let last = index
    while (last < end && documents[last] === document) last++
    places.write(document - previous)
    places.write(last - index)
    let weight = 0
    for (let before = 0; index < last; index++) {
      const position = positions[index] ?? 0
      places.write(position - before)
      weight += weightAt(position)
      before = position
    }
    weights.write(document - previous)
    weights.write(weight)
    previous = document
  }
  return count
}
