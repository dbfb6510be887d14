// A segment's postings as text that JSON need not escape, most numbers a character each. A common word has most of
// a million positions, and reading those as decimals took longer than all the rest of a search.
import type { Positions, Weights } from '../../../core/search/postings.ts'

/** A number ends with one of `#` to `[`, and any digits before that are `]` to `~`. */
const [LAST, LAST_BASE] = [35, 57]
const [MORE, MORE_BASE] = [93, 34]

export function pack(number: number): string {
  let digits = String.fromCharCode(LAST + (number % LAST_BASE))
  for (let rest = Math.floor(number / LAST_BASE); rest > 0; rest = Math.floor(rest / MORE_BASE))
    digits = String.fromCharCode(MORE + (rest % MORE_BASE)) + digits
  return digits
}

/** What follows a document's slot in a term's positions: their count, and the gap before each. */
export function packPositions(positions: number[]): string {
  let text = pack(positions.length)
  let last = 0
  for (const position of positions) {
    text += pack(position - last)
    last = position
  }
  return text
}

/** Packed postings, and the number of the document in slot 0. */
export type Part = [first: number, text: string]

export function unpackWeights(parts: Part[]): Weights {
  const list = roomFor(parts)
  let length = 0
  for (const [first, text] of parts) {
    const end = unpack(text, list, length)
    for (; length < end; length += 2) list[length] = (list[length] ?? 0) + first
  }
  return list.subarray(0, length)
}

export function unpackPositions(parts: Part[]): Positions {
  const places = roomFor(parts)
  const counts: number[] = []
  let length = 0
  for (const [first, text] of parts)
    length = addUp(places, length, unpack(text, places, length), first, counts)
  return { counts: new Int32Array(counts), places: places.subarray(0, length) }
}

/** Turns one part's numbers into positions where they lie, and moves its slots and counts out. Gives the new end. */
function addUp(list: Int32Array, start: number, end: number, first: number, counts: number[]): number {
  let length = start
  for (let index = start; index < end; ) {
    const count = list[index + 1] ?? 0
    counts.push(first + (list[index] ?? 0), count)
    index += 2
    for (let position = 0, last = index + count; index < last; index++) {
      position += list[index] ?? 0
      list[length++] = position
    }
  }
  return length
}

function roomFor(parts: Part[]): Int32Array {
  return new Int32Array(parts.reduce((sum, [, text]) => sum + text.length, 0))
}

function unpack(text: string, list: Int32Array, start: number): number {
  let length = start
  for (let index = 0, high = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code >= MORE) {
      high = high * MORE_BASE + code - MORE
    } else {
      list[length++] = high * LAST_BASE + code - LAST
      high = 0
    }
  }
  return length
}
