import { decodeSegment } from '../../core/urls/paths.ts'
import type { BuildContext } from '../context.ts'
import { readSource } from '../files.ts'
import type { Place } from './diagnostics.ts'

/** Finds a value at or after a line, which is counted from 0. */
export type Finder = (value: string, line?: number) => Place

/** Finds a value in a file whose text is not at hand. */
export function locate(context: BuildContext, place: Place, value: string, line = 0): Place {
  return finderIn(context, place)(value, line)
}

/** Only a mistake needs a position, so the file is read again only then, and once however many there are. */
export function finderIn(context: BuildContext, place: Place): Finder {
  let index: TextIndex | undefined
  return (value, line = 0) => {
    if (place.offset !== undefined) return place
    index ??= new TextIndex(place.text ?? readSource(context, place.file)?.text ?? '')
    return { file: place.file, text: index.text, offset: index.find(value, line) }
  }
}

class TextIndex {
  readonly text: string
  readonly #lineStarts: number[]
  /** Where each word stands. A link's destination is also filed under `](` and the word. */
  readonly #words = new Map<string, number[]>()

  constructor(text: string) {
    this.text = text
    this.#lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)]
    for (const { 0: written, index } of text.matchAll(/[^\s"'()<>]+/g)) {
      const word = decodeSegment(written)
      for (const key of text.endsWith('](', index) ? [`](${word}`, word] : [word])
        if (!this.#words.get(key)?.push(index)) this.#words.set(key, [index])
    }
  }

  find(value: string, line: number): number {
    const lineStart = this.#lineStarts[line] ?? 0
    const word = decodeSegment(value)
    for (const from of [lineStart, 0]) {
      // A link's destination first, since its text often repeats it.
      for (const key of [`](${word}`, word]) {
        const offset = firstFrom(this.#words.get(key) ?? [], from)
        if (offset !== undefined) return offset
      }
      for (const spelling of [value, word]) {
        const offset = this.text.indexOf(spelling, from)
        if (offset !== -1) return offset
      }
    }
    return lineStart
  }
}

function firstFrom(sorted: number[], least: number): number | undefined {
  let [low, high] = [0, sorted.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if ((sorted[middle] ?? 0) < least) low = middle + 1
    else high = middle
  }
  return sorted[low]
}
