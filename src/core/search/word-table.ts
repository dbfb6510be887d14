const SLOT = 3

/**
 * A map from stretches of text to numbers, which neither cuts the words out nor keeps them. Tokenizing a large site
 * is mostly this. A word is known by two hashes of 32 bits, so two are not expected ever to meet.
 */
export class WordTable {
  /** For each slot: the two hashes, and the value plus one. */
  #slots = new Int32Array(256 * SLOT)
  #size = 0

  get(text: string, start: number, end: number, make: (word: string) => number): number {
    let first = 0x811c9dc5 | 0
    let second = end - start
    for (let index = start; index < end; index++) {
      const code = text.charCodeAt(index)
      first = Math.imul(first ^ code, 0x01000193)
      second = Math.imul(second + code, 0x9e3779b1)
      second ^= second >>> 15
    }
    const at = find(this.#slots, first, second)
    const known = this.#slots[at + 2] ?? 0
    if (known > 0) return known - 1
    const value = make(text.slice(start, end))
    fill(this.#slots, at, first, second, value + 1)
    if (++this.#size * 2 * SLOT > this.#slots.length) this.#grow()
    return value
  }

  #grow(): void {
    const old = this.#slots
    this.#slots = new Int32Array(old.length * 4)
    for (let at = 0; at < old.length; at += SLOT) {
      const first = old[at] ?? 0
      const second = old[at + 1] ?? 0
      if (old[at + 2]) fill(this.#slots, find(this.#slots, first, second), first, second, old[at + 2] ?? 0)
    }
  }
}

/** Where these hashes are, or would go. */
function find(slots: Int32Array, first: number, second: number): number {
  const mask = slots.length / SLOT - 1
  for (let slot = second & mask; ; slot = (slot + 1) & mask) {
    const at = slot * SLOT
    if (slots[at + 2] === 0 || (slots[at] === first && slots[at + 1] === second)) return at
  }
}

function fill(slots: Int32Array, at: number, first: number, second: number, value: number): void {
  slots[at] = first
  slots[at + 1] = second
  slots[at + 2] = value
}
