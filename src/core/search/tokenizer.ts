import { DIGIT, fold, isSmallLetter, kindAt, LETTER, MARK, UNSPACED } from './characters.ts'
import { isJoiner, joinWords, partsOf } from './compounds.ts'
import { WordTable } from './word-table.ts'

/** Raise this when a text would give other terms or positions. Stored posts are then indexed again. */
export const TOKENIZER_VERSION = 3

const MAX_TERM_LENGTH = 64
/** Has nothing to fold, and is stemmed. */
const PLAIN_WORD = new RegExp(`^[a-z]{3,${MAX_TERM_LENGTH}}$`)

export type Stemmer = (word: string) => string

/**
 * `spelling` is an index into the tokenizer's `terms`, and `start` and `end` are offsets in the text. A character
 * and the pair that it begins share a position. So do a word and its variants, which compounds.ts describes.
 */
export type VisitTerm = (
  spelling: number,
  position: number,
  start: number,
  end: number,
  isVariant?: true,
) => void

/** With offsets in its word. */
type Part = [spelling: number, start: number, end: number]

/** The language whose rules apply: `pt` for `pt-BR`. */
export function baseLanguage(lang: string): string {
  return lang.toLowerCase().replace(/[-_].*/, '')
}

/**
 * For `scan`: by a word's first character, a bit for each second one with which it may give one of these terms. No
 * stemmer that is used changes a first letter from a to z, or a second, unless it leaves three at most.
 */
export function beginningsOf(terms: Iterable<string>): Int32Array {
  const beginnings = new Int32Array(32)
  for (const term of terms) {
    const first = term.charCodeAt(0) & 31
    beginnings[first] = (beginnings[first] ?? 0) | (term.length > 3 ? 1 << (term.charCodeAt(1) & 31) : -1)
  }
  return beginnings
}

function mayBegin(text: string, start: number, beginnings: Int32Array): boolean {
  const first = text.charCodeAt(start)
  const second = start + 1 < text.length ? text.charCodeAt(start + 1) : 0
  return first > 127 || ((beginnings[first & 31] ?? 0) & (second > 127 ? -1 : 1 << (second & 31))) !== 0
}

/** Turns text of one language into terms. It is written out because `Intl.Segmenter` differs between runtimes. */
export class Tokenizer {
  /** The term of each spelling that it has met. Several may have the same. */
  readonly terms: string[] = ['']
  readonly #stem: Stemmer | undefined
  readonly #spellings = new WordTable()
  /** By the spelling of a word that has parts. */
  readonly #parts = new Map<number, Part[]>()
  readonly #addWord = (word: string): number => this.#add(this.termOf(word))
  readonly #addJoined = (words: string): number => this.#addWord(joinWords(words))
  readonly #addWithParts = (word: string): number => {
    const spelling = this.#addWord(word)
    let end = 0
    const parts = partsOf(word).flatMap((part): Part[] => {
      end += part.length
      // The "i" of "iPhone" is not what a search for that letter means.
      return part.length > 1 || /\d/.test(part) ? [[this.#addWord(part), end - part.length, end]] : []
    })
    if (parts.length > 0) this.#parts.set(spelling, parts)
    return spelling
  }
  readonly #addCharacters = (characters: string): number => this.#add(shortened(fold(characters)))

  constructor(stem?: Stemmer) {
    this.#stem = stem
  }

  /** Gives the position after the last. With `beginningsOf` some terms, it skips most words that are none of them. */
  scan(text: string, visit: VisitTerm, first = 0, beginnings?: Int32Array): number {
    let position = first
    for (let start = 0; start < text.length; ) {
      const code = text.charCodeAt(start)
      const kind = isSmallLetter(code) ? LETTER : kindAt(text, start)
      const plain =
        kind !== LETTER
          ? -1
          : this.#spellings.getPlain(
              text,
              start,
              this.#addWord,
              !beginnings || mayBegin(text, start, beginnings),
            )
      if (plain >= 0) {
        const end = this.#spellings.plainEnd
        if (plain) visit(plain, position, start, end)
        position++
        start = end + 1
      } else if (kind === LETTER || kind === DIGIT) {
        let end = this.#visitWord(text, visit, position, start, beginnings)
        if (end < text.length && text.charCodeAt(end) !== 32 && isJoiner(text, end)) {
          do end = this.#visitWord(text, visit, ++position, end + 1, beginnings)
          while (isJoiner(text, end))
          const joined =
            end - start > MAX_TERM_LENGTH ? 0 : this.#spellings.get(text, start, end, this.#addJoined)
          if (joined) visit(joined, position, start, end, true)
        }
        position++
        if (end < text.length && text.charCodeAt(end) === 32) start = end + 1
        else start = isPossessive(text, end) ? end + 2 : end
      } else if (kind === UNSPACED) {
        const end = endOfCharacter(text, start)
        this.#visitCharacters(text, visit, position, start, end)
        if (kindAt(text, end) === UNSPACED)
          this.#visitCharacters(text, visit, position, start, endOfCharacter(text, end))
        position++
        start = end
      } else {
        start++
      }
    }
    return position
  }

  termOf(word: string): string {
    if (this.#stem && PLAIN_WORD.test(word)) return this.#stem(word).toLowerCase() || word
    const term = fold(word)
    if (!this.#stem || term.length <= 2 || term.length > MAX_TERM_LENGTH || /[\d+#]/.test(term))
      return shortened(term)
    try {
      return this.#stem(term).toLowerCase() || term
    } catch {
      // The Bulgarian stemmer throws on some words, such as "предварителен".
      return term
    }
  }

  /** Gives the word's end. */
  #visitWord(
    text: string,
    visit: VisitTerm,
    position: number,
    start: number,
    beginnings?: Int32Array,
  ): number {
    let plainEnd = start + 1
    while (plainEnd < text.length && isSmallLetter(text.charCodeAt(plainEnd))) plainEnd++
    const end =
      plainEnd < text.length && text.charCodeAt(plainEnd) === 32 ? plainEnd : endOfWord(text, start, plainEnd)
    const isPlain =
      end === plainEnd && (isSmallLetter(text.charCodeAt(start)) || kindAt(text, start) === LETTER)
    if (isPlain && beginnings && !mayBegin(text, start, beginnings)) return end
    const spelling = this.#spellings.get(text, start, end, isPlain ? this.#addWord : this.#addWithParts)
    if (spelling) visit(spelling, position, start, end)
    const parts = isPlain ? undefined : this.#parts.get(spelling)
    if (parts)
      for (const [part, from, to] of parts) if (part) visit(part, position, start + from, start + to, true)
    return end
  }

  #visitCharacters(text: string, visit: VisitTerm, position: number, start: number, end: number): void {
    const spelling = this.#spellings.get(text, start, end, this.#addCharacters)
    if (spelling) visit(spelling, position, start, end)
  }

  #add(term: string): number {
    return term ? this.terms.push(term) - 1 : 0
  }
}

function shortened(term: string): string {
  return term.length > MAX_TERM_LENGTH ? term.slice(0, MAX_TERM_LENGTH).replace(/[\ud800-\udbff]$/, '') : term
}

function endOfCharacter(text: string, start: number): number {
  let end = start + 1
  while (kindAt(text, end) === MARK) end++
  return end
}

/** `2.1`, `C++` and `F#` are one word each. The word is known to reach `from`. */
function endOfWord(text: string, start: number, from: number): number {
  for (let end = from; ; end++) {
    if (end >= text.length) return end
    const code = text.charCodeAt(end)
    if (isSmallLetter(code)) continue
    if (code === 32) return end
    const kind = kindAt(text, end)
    if (kind === LETTER || kind === DIGIT || kind === MARK) continue
    const next = text[end]
    if (next === '.' && kindAt(text, end - 1) === DIGIT && kindAt(text, end + 1) === DIGIT) continue
    if (end > start + 1 || kindAt(text, start) !== LETTER) return end
    return next === '#' ? end + 1 : next === '+' && text[end + 1] === '+' ? end + 2 : end
  }
}

function isPossessive(text: string, index: number): boolean {
  if (index >= text.length) return false
  const mark = text[index]
  return (
    (mark === "'" || mark === '’') && /[sS]/.test(text[index + 1] ?? '') && kindAt(text, index + 2) !== LETTER
  )
}
