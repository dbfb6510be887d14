import { lookUp, termsStartingWith } from '../../../core/search/lines.ts'
import { type Positions, type Postings, weigh } from '../../../core/search/postings.ts'
import { bucketOf, bucketsOf, type Entry, numbersIn } from './entry.ts'

/** What one query may read of segments. A term takes a row in each. */
const MAX_ROWS = 2000
const MIN_TERMS = 8
const SAMPLED_SEGMENTS = 4
/** Four merges' worth. More gather only if merges keep failing. */
const MAX_UNMERGED = 512

/** Changes with any write to the index, and with the build that decides which posts files hide. */
const VERSION =
  "SELECT group_concat(value) AS version FROM selvedge_settings WHERE name IN ('search', 'claims')"

/**
 * The index of stored posts at one moment, short of the segments' postings. It is plain data, so an isolate
 * keeps it, and a site with no segment yet reads next to nothing for a search.
 */
export class StoredIndex {
  /** By a document's number. Null for one that has been struck off. */
  readonly entries: (Entry | null)[] = []
  /** The ids of the posts whose URL a file has. */
  readonly shadowed: Set<string>
  readonly #version: string | undefined
  /** By segment, the number of its first slot. */
  readonly #firsts = new Map<number, number>()
  /** The terms of the posts that no segment has. They are the first documents. */
  readonly #unmerged: string[]

  private constructor([version = [], unmerged = [], segments = [], shadowed = []]: Record<
    string,
    string
  >[][]) {
    this.#version = version[0]?.version
    this.#unmerged = unmerged.map(({ terms = '' }) => terms)
    this.shadowed = new Set(shadowed.map(({ id = '' }) => id))
    for (const { entry = '' } of unmerged) this.entries.push(JSON.parse(entry))
    for (const { id, roster = '' } of segments) {
      this.#firsts.set(Number(id), this.entries.length)
      this.entries.push(...JSON.parse(roster))
    }
  }

  /** Gives `known` back if nothing has changed. */
  static async read(db: D1Database, known?: StoredIndex): Promise<StoredIndex> {
    if (known && known.#version === (await db.prepare(VERSION).first('version'))) return known
    const answers = await db.batch<Record<string, string>>([
      db.prepare(VERSION),
      db.prepare(
        `SELECT entry, terms FROM selvedge_search_documents WHERE segment IS NULL LIMIT ${MAX_UNMERGED}`,
      ),
      db.prepare('SELECT id, roster FROM selvedge_search_segments'),
      db.prepare('SELECT id FROM selvedge_posts WHERE shadowed = 1'),
    ])
    return new StoredIndex(answers.map(({ results }) => results))
  }

  get segments(): number {
    return this.#firsts.size
  }

  /** As many of the terms as one query may look up. A few segments stand for all in telling which are rarer. */
  async afford(db: D1Database, terms: string[]): Promise<string[]> {
    const limit = Math.max(MIN_TERMS, Math.floor(MAX_ROWS / this.segments))
    if (terms.length <= limit) return terms
    const sampled = Math.max(1, Math.min(SAMPLED_SEGMENTS, Math.floor(MAX_ROWS / 2 / terms.length)))
    const { results } = await db
      .prepare(`SELECT key FROM json_each(?1) t ORDER BY (SELECT total(length(weights ->> (t.value ->> 0)))
        FROM (SELECT weights FROM selvedge_search_postings WHERE bucket = t.value ->> 1 LIMIT ?2)), key LIMIT ?3`)
      .bind(JSON.stringify(terms.map((term) => [pathOf(term), bucketOf(term)])), sampled, limit)
      .all<{ key: number }>()
    return results.flatMap(({ key }) => terms[key] ?? [])
  }

  async postings(db: D1Database, weighed: string[], positioned: string[]): Promise<Postings> {
    const postings = {
      weights: new Map(weighed.map((term) => [term, this.#fromUnmerged(term, (found) => [weigh(found)])])),
      positions: new Map(
        positioned.map((term) => [term, this.#fromUnmerged(term, (found) => [found.length, ...found])]),
      ),
    }
    const wanted = (['weights', 'positions'] as const).flatMap((column) =>
      Array.from(postings[column], ([term, list]) => ({ column, term, list })),
    )
    if (this.segments === 0 || wanted.length === 0) return toPostings(postings)
    const answers = await db.batch<{ found: string | null }>(
      wanted.map(({ column, term }) =>
        db
          .prepare(
            `SELECT group_concat('[' || segment || ',' || (${column} ->> ?) || ']') AS found FROM selvedge_search_postings WHERE bucket = ?`,
          )
          .bind(pathOf(term), bucketOf(term)),
      ),
    )
    for (const [index, { column, list }] of wanted.entries()) {
      const found: number[][] = JSON.parse(`[${answers[index]?.results[0]?.found ?? ''}]`)
      const bySegment = new Map(found.map((numbers) => [numbers[0], numbers]))
      // A segment that is newer than this moment is left out. Its posts are here as unmerged.
      for (const [id, first] of this.#firsts) {
        const numbers = bySegment.get(id)
        if (numbers) append(list, numbers, first, column === 'positions')
      }
    }
    return toPostings(postings)
  }

  async vocabulary(db: D1Database, initial: string): Promise<string[]> {
    const terms = this.#unmerged.flatMap((lines) => termsStartingWith(lines, initial))
    if (this.segments === 0) return terms
    const { results } = await db
      .prepare('SELECT words FROM selvedge_search_postings WHERE bucket IN (?, ?, ?, ?)')
      .bind(...bucketsOf(initial))
      .all<{ words: string }>()
    return terms.concat(
      results.flatMap(({ words }) => words.split(' ')).filter((term) => term.startsWith(initial)),
    )
  }

  #fromUnmerged(term: string, describe: (positions: number[]) => number[]): number[] {
    const list: number[] = []
    for (let document = 0; document < this.#unmerged.length; document++) {
      const positions = lookUp(this.#unmerged[document] ?? '', term)
      if (positions === undefined) continue
      list.push(document)
      for (const number of describe(numbersIn(positions))) list.push(number)
    }
    return list
  }
}

function toPostings({ weights, positions }: Record<keyof Postings, Map<string, number[]>>): Postings {
  return { weights, positions: new Map(Array.from(positions, ([term, list]) => [term, toPositions(list)])) }
}

/** `list` has for each document its number, a count, and that many positions. */
function toPositions(list: number[]): Positions {
  const counts: number[] = []
  const places = new Int32Array(list.length)
  let length = 0
  for (let index = 0; index < list.length; ) {
    const count = list[index + 1] ?? 0
    counts.push(list[index] ?? 0, count)
    index += 2
    for (const end = index + count; index < end; index++) places[length++] = list[index] ?? 0
  }
  return { counts: new Int32Array(counts), places: places.subarray(0, length) }
}

/** A term holds no quote or backslash. */
function pathOf(term: string): string {
  return `$."${term}"`
}

/** Copies a segment's postings, which follow its id, and turns its slots into the numbers of documents. */
function append(list: number[], numbers: number[], first: number, hasPositions: boolean): void {
  for (let index = 1; index < numbers.length; ) {
    const end = index + 2 + (hasPositions ? (numbers[index + 1] ?? 0) : 0)
    list.push(first + (numbers[index++] ?? 0))
    while (index < end) list.push(numbers[index++] ?? 0)
  }
}
