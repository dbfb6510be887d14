// Turns pages of terms into terms of pages, in the form that core/search/shards.ts describes.
// Each long loop is a function of its own: V8 throws away the code of one that goes on to lines that have not yet run.
import { weightAt } from '../../../core/search/document.ts'
import { HEADER_NUMBERS, shardOf, TERM_NUMBERS } from '../../../core/search/shards.ts'
import type { Tokenized } from './corpus.ts'

/** A long query may need them all, and a request may make only so many fetches. */
export const USUAL_MAX_SHARDS = 8
/** In terms of text. The larger keeps an asset well below 25 MiB. */
const SMALL_SHARD = 100_000
const LARGEST_SHARD = 3_000_000
/** Three numbers of five bytes. */
const LONGEST_POSTING = 15
/** A sort key keeps a term's number below this. */
const IDS = 2 ** 24

type Numbers = Uint16Array | Int32Array

/** Every term of the text, in the order of the shards. */
interface Occurrences {
  documents: Numbers
  positions: Numbers
}

/** `pages` are by the index in the catalog. Without `wanted`, the size of the text decides how many shards there are. */
export function writeShards(
  terms: string[],
  pages: Map<number, Tokenized>,
  wanted?: number,
): [weights: Uint8Array, positions: Uint8Array][] {
  const counts = new Int32Array(terms.length)
  let [size, lastDocument, lastPosition] = [0, 0, 0]
  for (const [document, { stream }] of pages) {
    size += stream.length
    lastDocument = document
    lastPosition = Math.max(lastPosition, countTerms(stream, counts))
  }
  const usual = Math.min(Math.ceil(size / SMALL_SHARD), USUAL_MAX_SHARDS)
  const count = wanted ?? Math.max(1, usual, Math.ceil(size / LARGEST_SHARD))
  const shards = group(terms, counts, count).map((ids) => sortByTerm(ids, terms))

  // A counting sort, which keeps each term's documents and positions in order.
  const cursors = new Int32Array(terms.length)
  const total = shards.reduce((start, ids) => layOut(ids, counts, cursors, start), 0)
  const occurrences = {
    documents: numbersUpTo(lastDocument, total),
    positions: numbersUpTo(lastPosition, total),
  }
  for (const [document, { stream }] of pages) scatter(document, stream, cursors, occurrences)

  let end = 0
  return shards.map((ids) => {
    const start = end
    end = cursors[ids.at(-1) ?? -1] ?? start
    const own = {
      documents: occurrences.documents.subarray(start, end),
      positions: occurrences.positions.subarray(start, end),
    }
    return [writeWeights(ids, terms, counts, own), bytesOf(own.positions)]
  })
}

/** Gives the position after the last. */
function countTerms(stream: Int32Array, counts: Int32Array): number {
  let position = 0
  for (let index = 0; index < stream.length; index++) {
    const id = stream[index] ?? 0
    if (id < 0) position = -1 - id
    else {
      counts[id] = (counts[id] ?? 0) + 1
      position++
    }
  }
  return position
}

/** For each shard, the numbers of its terms that some page has. */
function group(terms: string[], counts: Int32Array, count: number): number[][] {
  const shards = Array.from({ length: count }, (): number[] => [])
  for (let id = 0; id < terms.length; id++) if (counts[id]) shards[shardOf(terms[id] ?? '', count)]?.push(id)
  return shards
}

/** Sorting numbers needs no comparer, so terms are first put in order by how they start, and only ties are compared. */
function sortByTerm(ids: number[], terms: string[]): number[] {
  // Nearly in order by then, which is this sort's best case.
  return idsOf(sortKeys(ids, terms).sort()).sort((a, b) => ((terms[a] ?? '') < (terms[b] ?? '') ? -1 : 1))
}

function sortKeys(ids: number[], terms: string[]): Float64Array {
  const keys = new Float64Array(ids.length)
  for (let index = 0; index < ids.length; index++) {
    const id = ids[index] ?? 0
    keys[index] = rankOfStart(terms[id] ?? '') * IDS + id
  }
  return keys
}

function idsOf(keys: Float64Array): number[] {
  const ids: number[] = []
  for (let index = 0; index < keys.length; index++) ids.push((keys[index] ?? 0) & (IDS - 1))
  return ids
}

function rankOfStart(term: string): number {
  let rank = 0
  for (let index = 0; index < 4; index++)
    rank = rank * 128 + (index < term.length ? Math.min(term.charCodeAt(index), 127) : 0)
  return rank
}

/** Sets where each term's occurrences start. Gives the place after the last. */
function layOut(ids: number[], counts: Int32Array, cursors: Int32Array, start: number): number {
  let place = start
  for (const id of ids) {
    cursors[id] = place
    place += counts[id] ?? 0
  }
  return place
}

function scatter(
  document: number,
  stream: Int32Array,
  cursors: Int32Array,
  { documents, positions }: Occurrences,
): void {
  for (let index = 0, position = 0; index < stream.length; index++) {
    const id = stream[index] ?? 0
    if (id < 0) {
      position = -1 - id
      continue
    }
    const place = cursors[id] ?? 0
    cursors[id] = place + 1
    documents[place] = document
    positions[place] = position++
  }
}

function writeWeights(ids: number[], terms: string[], counts: Int32Array, own: Occurrences): Uint8Array {
  const text = Buffer.from(ids.map((id) => terms[id]).join('\n'))
  const numbers = HEADER_NUMBERS + (ids.length + 1) * TERM_NUMBERS
  const postingsAt = numbers * 4 + text.length
  // Memory that is never written to costs nothing.
  const bytes = new Uint8Array(postingsAt + own.documents.length * LONGEST_POSTING)
  const table = new Int32Array(bytes.buffer, 0, numbers)
  table.set([ids.length, text.length, own.positions.BYTES_PER_ELEMENT])
  bytes.set(text, numbers * 4)
  return bytes.subarray(
    0,
    postingsAt + writeTerms(table, bytes.subarray(postingsAt), ids, terms, counts, own),
  )
}

/** Fills in where each term starts, and its postings. Gives their length. */
function writeTerms(
  table: Int32Array,
  postings: Uint8Array,
  ids: number[],
  terms: string[],
  counts: Int32Array,
  own: Occurrences,
): number {
  let characters = 0
  let offset = 0
  for (let index = 0, place = 0; index < ids.length; index++) {
    const id = ids[index] ?? 0
    const end = place + (counts[id] ?? 0)
    characters += (terms[id] ?? '').length + 1
    offset = writePostings(postings, offset, own, place, end)
    place = end
    const next = HEADER_NUMBERS + (index + 1) * TERM_NUMBERS
    table[next] = characters
    table[next + 1] = offset
    table[next + 2] = place
  }
  return offset
}

/** Like `writeNumber`, it gives the offset after what it wrote. */
function writePostings(
  bytes: Uint8Array,
  start: number,
  { documents, positions }: Occurrences,
  from: number,
  to: number,
): number {
  let offset = start
  for (let index = from, previous = 0; index < to; ) {
    const document = documents[index] ?? 0
    const first = index
    let weight = 0
    for (; index < to && documents[index] === document; index++) weight += weightAt(positions[index] ?? 0)
    const count = index - first
    offset = writeNumber(bytes, offset, document - previous)
    offset = writeNumber(bytes, offset, count * 2 + (weight > count ? 1 : 0))
    if (weight > count) offset = writeNumber(bytes, offset, weight - count)
    previous = document
  }
  return offset
}

function writeNumber(bytes: Uint8Array, start: number, value: number): number {
  let offset = start
  let rest = value
  for (; rest > 127; rest >>>= 7) bytes[offset++] = (rest & 127) | 128
  bytes[offset] = rest
  return offset + 1
}

function numbersUpTo(largest: number, length: number): Numbers {
  return largest <= 0xffff ? new Uint16Array(length) : new Int32Array(length)
}

function bytesOf({ buffer, byteOffset, byteLength }: Numbers): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength)
}
