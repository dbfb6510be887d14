import type { Collection } from './postings.ts'
import { parseQuery, type Sequence } from './query.ts'
import { findMatches, type Hit, rank } from './rank.ts'
import { guessMatches } from './spelling.ts'
import type { Tokenizer } from './tokenizer.ts'

export interface Search {
  query: string
  /** A base language, such as `pt`. */
  language: string
  tokenizer: Tokenizer
  /** The part of the ranking that is wanted. */
  start: number
  end: number
}

export interface Found {
  total: number
  hits: Hit[]
  /** What was matched, the rarest first. */
  sequences: Sequence[]
  /** Nothing had the query's own words, so these are guesses. */
  isGuess: boolean
}

/** The collections are opened only if the query has a word in it. */
export async function search(
  { query, language, tokenizer, start, end }: Search,
  open: () => Promise<Collection[]>,
): Promise<Found> {
  const clauses = parseQuery(query, tokenizer, language)
  const collections = clauses.length > 0 ? await open() : []
  const exact = await findMatches(clauses, collections)
  const isGuess = exact.length === 0
  const matches = isGuess ? await guessMatches(clauses, collections, tokenizer) : exact
  return {
    ...rank(matches, collections, start, end),
    sequences: matches.map(({ sequence }) => sequence),
    isGuess,
  }
}
