import { baseLanguage, Tokenizer } from '../../core/search/tokenizer.ts'
import type { Bundle } from '../bundle.ts'

/** A tokenizer remembers each word that it has stemmed, so it is replaced now and then. */
const MAX_SPELLINGS = 30_000

const kept = new Map<string, Tokenizer>()

export async function tokenizerFor({ lazy }: Bundle, lang: string): Promise<Tokenizer> {
  const language = baseLanguage(lang)
  const known = kept.get(language)
  if (known && known.terms.length < MAX_SPELLINGS) return known
  const tokenizer = new Tokenizer((await lazy.stemmers[language]?.())?.stem)
  kept.set(language, tokenizer)
  return tokenizer
}
