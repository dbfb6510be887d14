// The index of a site's files, as the build writes it and the Worker reads it. A document's number is its
// index in the catalog, and a term's hash picks its shard. A shard is two private assets:
//
//   weights     the table's length in 4 bytes; the table, "term count,weightsAt,positionsAt,itsBytes" (see lines.ts);
//               then for each term and document, the gap from the document before and the weight
//   positions   for each term and document, that gap, a count, and the gaps between positions
//
// Gaps, counts and weights take seven bits a byte, the low ones first.
import { lookUp } from './lines.ts'
import type { Positions, Weights } from './postings.ts'

/** What the bundle knows of it: the names of private assets, and which pages search. */
export interface SearchIndex {
  /** By a search page's index in the catalog, how many results it shows. */
  pages: Record<number, number>
  /** JSON: for each language, the length of every page of the catalog. 0 for one that is not searched. */
  lengths: string
  /** JSON: the text of each page that has no body, by its path. */
  texts: string
  shards: [weights: string, positions: string][]
}

/** FNV-1a. */
export function shardOf(term: string, shards: number): number {
  let hash = 0x811c9dc5
  for (let index = 0; index < term.length; index++)
    hash = Math.imul(hash ^ term.charCodeAt(index), 0x01000193)
  return (hash >>> 8) % shards
}

export class Shard {
  readonly table: string
  readonly #weights: Uint8Array

  constructor(asset: ArrayBuffer) {
    const length = new DataView(asset).getUint32(0, true)
    this.table = new TextDecoder().decode(new Uint8Array(asset, 4, length))
    this.#weights = new Uint8Array(asset, 4 + length)
  }

  weights(term: string): Weights {
    const [count = 0, start = 0] = this.#entry(term)
    const numbers = new Numbers(this.#weights, start)
    const weights: Weights = new Array(count * 2)
    for (let index = 0, document = 0; index < count * 2; index += 2) {
      document += numbers.next()
      weights[index] = document
      weights[index + 1] = numbers.next()
    }
    return weights
  }

  positions(term: string, asset: ArrayBuffer): Positions {
    const [count = 0, , start = 0, bytes = 0] = this.#entry(term)
    const numbers = new Numbers(new Uint8Array(asset), start)
    const positions = new Int32Array(bytes)
    let length = 0
    for (let index = 0, document = 0; index < count; index++) {
      document += numbers.next()
      let left = numbers.next()
      positions[length++] = document
      positions[length++] = left
      for (let position = 0; left > 0; left--) {
        position += numbers.next()
        positions[length++] = position
      }
    }
    return positions.subarray(0, length)
  }

  #entry(term: string): number[] {
    return lookUp(this.table, term)?.split(',').map(Number) ?? []
  }
}

class Numbers {
  readonly #bytes: Uint8Array
  #offset: number

  constructor(bytes: Uint8Array, offset: number) {
    this.#bytes = bytes
    this.#offset = offset
  }

  next(): number {
    for (let value = 0, shift = 0; ; shift += 7) {
      const byte = this.#bytes[this.#offset++] ?? 0
      value |= (byte & 127) << shift
      if (byte < 128) return value
    }
  }
}
