import { isSmallLetter } from './characters.ts'

const SEED = 0x811c9dc5 | 0

type Make = (word: string) => number

/**
 * A map from stretches of text to numbers, which neither cuts the words out nor keeps them. Tokenizing a large site
 * is mostly this. A word is known by two hashes of 32 bits, so a collision is not expected.
 */
export class WordTable {
  /** Three numbers a slot: the two hashes, and the value plus one. */
  #slots = new Int32Array(256 * 3)
  #mask = 255
  #size = 0
  /** Where the word that `getPlain` last gave ends. */
  plainEnd = 0

  get(text: string, start: number, end: number, make: Make): number {
    let first = SEED
    let second = 0
    for (let index = start; index < end; index++) {
      const code = text.charCodeAt(index)
      first = mixFirst(first, code)
      second = mixSecond(second, code)
    }
    return this.#valueOf(first, second, text, start, end, make)
  }

  /**
   * Finds and hashes a word in one pass, if only a to z follow its first letter, up to a space. Otherwise -1.
   * A word that is not wanted is passed over, and gives 0.
   */
  getPlain(text: string, start: number, make: Make, isWanted = true): number {
    let first = SEED
    let second = 0
    let end = start
    let code = text.charCodeAt(start)
    do {
      first = mixFirst(first, code)
      second = mixSecond(second, code)
      code = ++end < text.length ? text.charCodeAt(end) : 32
    } while (isSmallLetter(code))
    this.plainEnd = end
    return code !== 32 ? -1 : isWanted ? this.#valueOf(first, second, text, start, end, make) : 0
  }

  #valueOf(first: number, second: number, text: string, start: number, end: number, make: Make): number {
    const at = this.#find(first, second)
    const known = this.#slots[at + 2] ?? 0
    if (known > 0) return known - 1
    const value = make(text.slice(start, end))
    this.#fill(at, first, second, value + 1)
    if (++this.#size * 2 > this.#mask) this.#grow()
    return value
  }

  /** Where these hashes are, or would go. */
  #find(first: number, second: number): number {
    const slots = this.#slots
    for (let slot = second & this.#mask; ; slot = (slot + 1) & this.#mask) {
      const at = slot * 3
      if (slots[at + 2] === 0 || (slots[at] === first && slots[at + 1] === second)) return at
    }
  }

  #fill(at: number, first: number, second: number, value: number): void {
    this.#slots[at] = first
    this.#slots[at + 1] = second
    this.#slots[at + 2] = value
  }

  #grow(): void {
    const old = this.#slots
    this.#slots = new Int32Array(old.length * 2)
    this.#mask = this.#mask * 2 + 1
    for (let at = 0; at < old.length; at += 3) {
      const first = old[at] ?? 0
      const second = old[at + 1] ?? 0
      const value = old[at + 2] ?? 0
      if (value > 0) this.#fill(this.#find(first, second), first, second, value)
    }
  }
}

function mixFirst(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193)
}

function mixSecond(hash: number, code: number): number {
  const mixed = Math.imul(hash + code, 0x9e3779b1 | 0)
  return mixed ^ (mixed >>> 15)
}
