import { readFileSync } from 'node:fs'
import { type SearchedFields, scanDocument } from '../../../core/search/document.ts'
import type { Tokenizer } from '../../../core/search/tokenizer.ts'
import { WordTable } from '../../../core/search/word-table.ts'
import { writeAtomically } from '../../files.ts'
import { NumberList } from './numbers.ts'

/** A page's length, and its part of the stream. */
export type Tokenized = [length: number, start: number, end: number]

interface Header {
  terms: string[]
  pages: Record<string, Tokenized>
}

/**
 * Every searched page as the numbers of its terms, kept from one build to the next so that only changed pages are
 * tokenized. Each term is one position after the one before, unless `-1 - position` stands before it.
 */
export class Corpus {
  readonly terms: string[] = []
  readonly stream = new NumberList()
  readonly #file: string
  readonly #before: { pages: Header['pages']; stream: Int32Array }
  readonly #pages: Header['pages'] = {}
  readonly #ids = new WordTable()
  readonly #addTerm = (term: string): number => this.terms.push(term) - 1
  readonly #bySpelling = new Map<Tokenizer, number[]>()

  constructor(file: string) {
    const { terms, pages, stream } = read(file)
    this.#file = file
    this.#before = { pages, stream }
    for (const term of terms) this.idOf(term)
  }

  idOf(term: string): number {
    return this.#ids.get(term, 0, term.length, this.#addTerm)
  }

  /** `key` changes with anything that the terms depend on. */
  add(key: string, tokenizer: Tokenizer, fields: SearchedFields, text: () => string): Tokenized {
    const start = this.stream.length
    const known = this.#before.pages[key]
    if (known) this.stream.append(this.#before.stream.subarray(known[1], known[2]))
    const length = known?.[0] ?? this.#tokenize(tokenizer, fields, text())
    this.#pages[key] = [length, start, this.stream.length]
    return this.#pages[key]
  }

  save(): void {
    const json = Buffer.from(JSON.stringify({ terms: this.terms, pages: this.#pages } satisfies Header))
    const padding = Buffer.alloc(-json.length & 3, ' ')
    const sizes = Int32Array.of(json.length + padding.length, this.stream.length)
    const bytesOf = (list: Int32Array): Uint8Array => new Uint8Array(list.buffer, 0, list.byteLength)
    writeAtomically(this.#file, Buffer.concat([bytesOf(sizes), json, padding, bytesOf(this.stream.values)]))
  }

  #tokenize(tokenizer: Tokenizer, fields: SearchedFields, text: string): number {
    const ids = this.#bySpelling.get(tokenizer) ?? []
    this.#bySpelling.set(tokenizer, ids)
    let expected = 0
    return scanDocument(tokenizer, fields, text, (spelling, position) => {
      while (ids.length <= spelling) ids.push(this.idOf(tokenizer.terms[ids.length] ?? ''))
      if (position !== expected) this.stream.push(-1 - position)
      this.stream.push(ids[spelling] ?? 0)
      expected = position + 1
    })
  }
}

/** A file that is missing or damaged only means that the work is done again. */
function read(file: string): Header & { stream: Int32Array } {
  try {
    const { buffer } = new Uint8Array(readFileSync(file))
    const [size = 0, count] = new Int32Array(buffer, 0, 2)
    const { terms, pages }: Header = JSON.parse(Buffer.from(buffer, 8, size).toString())
    return { terms, pages, stream: new Int32Array(buffer, 8 + size, count) }
  } catch {
    return { terms: [], pages: {}, stream: new Int32Array() }
  }
}
