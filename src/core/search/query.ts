import { kindAt, UNSPACED } from './characters.ts'
import type { Tokenizer } from './tokenizer.ts'

/** Terms, each with its distance from the first. Most have one. */
export type Sequence = { term: string; offset: number }[]

export interface Clause {
  sequence: Sequence
  /** As it was typed. */
  text: string
  /** A result must have it. Without quotes, a sequence that no page has falls apart into its terms. */
  isQuoted: boolean
}

interface Token {
  term: string
  position: number
  start: number
  end: number
}

/** After a digit such a mark means inches, and after a Hebrew letter an acronym. */
const QUOTED = /(?<![\d\u05d0-\u05ea](?=["”]))["“”„«»「『]([^"“”„«»「」『』]*)["“”«»」』]/g

/** They are indexed, for phrases. A query drops them if it has anything else. */
const COMMON_ENGLISH = new Set(
  `a about an and any are as at be been but by can could did do does for from had has have how i if in into is it its
  me my of on or should so such than that the their them then there these they this those to was we were what when
  where which who why will with would you your`.split(/\s+/),
)

/** A query is only text, apart from a pair of quotes. */
export function parseQuery(query: string, tokenizer: Tokenizer, language: string): Clause[] {
  const clauses = query.split(QUOTED).flatMap((text, index) => {
    const tokens = tokensOf(text, tokenizer)
    const isQuoted = index % 2 === 1
    return (isQuoted ? [tokens] : joined(text, tokens)).flatMap((group) => clauseOf(text, group, isQuoted))
  })
  const telling = clauses.filter(({ text, isQuoted }) => isQuoted || !COMMON_ENGLISH.has(text.toLowerCase()))
  return language === 'en' && telling.length > 0 ? telling : clauses
}

/** Where a pair covers a character, the pair says more. */
function tokensOf(text: string, tokenizer: Tokenizer): Token[] {
  const tokens: Token[] = []
  tokenizer.scan(text, (spelling, position, start, end) => {
    const term = tokenizer.terms[spelling] ?? ''
    const last = tokens.at(-1)
    if (last?.position === position) tokens.pop()
    if (!last || end > last.end) tokens.push({ term, position, start, end })
  })
  return tokens
}

/** Keeps together what is one word to a reader: `std::vec`, `don't`, or a run of Chinese. */
function joined(text: string, tokens: Token[]): Token[][] {
  const groups: Token[][] = []
  for (const [index, token] of tokens.entries()) {
    const last = tokens[index - 1]
    const between = last && text.slice(last.end, token.start)
    const isJoined =
      last &&
      (token.start < last.end ||
        /^(::|[._@])$/.test(between ?? '') ||
        (/^['’]$/.test(between ?? '') &&
          token.end - token.start <= 2 &&
          kindAt(text, token.start) !== UNSPACED))
    if (isJoined) groups.at(-1)?.push(token)
    else groups.push([token])
  }
  return groups
}

function clauseOf(text: string, tokens: Token[], isQuoted: boolean): Clause[] {
  const [first] = tokens
  if (!first) return []
  const sequence = tokens.map(({ term, position }) => ({ term, offset: position - first.position }))
  return [{ sequence, text: text.slice(first.start, tokens.at(-1)?.end), isQuoted }]
}
