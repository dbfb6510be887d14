// The search page. A module of its own, loaded by the first search.
import type { PageRecord } from '../../core/posts/catalog.ts'
import { recordAt } from '../../core/posts/catalog.ts'
import { searchedText } from '../../core/search/document.ts'
import { search } from '../../core/search/index.ts'
import type { Match } from '../../core/search/matches.ts'
import type { Collection } from '../../core/search/postings.ts'
import type { Hit } from '../../core/search/rank.ts'
import type { SearchIndex } from '../../core/search/shards.ts'
import { findPlaces, snippetOf } from '../../core/search/snippet.ts'
import { correctedQuery } from '../../core/search/spelling.ts'
import { baseLanguage } from '../../core/search/tokenizer.ts'
import { linkTo } from '../../core/urls/paths.ts'
import type { SearchQuery } from '../pages/search-query.ts'
import { FileIndex } from './files.ts'
import { type MatchedHeading, matchedHeading } from './headings.ts'
import { openPublished } from './published.ts'
import type { SearchContext, Searcher } from './searcher.ts'
import { tokenizerFor } from './tokenizers.ts'

interface Shown {
  record: PageRecord
  text: string
  html?: string
}

/**
 * The names that a search page adds to `page`, or undefined past the last page of results. The caller makes each
 * result, since this module has its own copy of the render's classes.
 */
export async function searchNames(
  context: SearchContext,
  page: PageRecord,
  { query, number, size }: SearchQuery,
  toResult: (record: PageRecord, snippet: string, findHeading: () => MatchedHeading | null) => object,
): Promise<Record<string, unknown> | undefined> {
  const { bundle } = context.site
  const lang = page.lang ?? bundle.settings.lang
  const searcher: Searcher = { ...context, lang, isGuarded: context.site.middleware.hiddenFrom(page.path) }
  const fileIndex = new FileIndex(bundle.search as SearchIndex, searcher)
  const tokenizer = await tokenizerFor(bundle, lang)
  const db = context.reader.hasStore ? context.c.env.DB : undefined

  let files: Collection | undefined
  const { total, hits, matches, missing } = await search(
    { query, language: baseLanguage(lang), tokenizer, start: (number - 1) * size, end: number * size },
    async () => {
      // An isolate's first such question also migrates and prepares the database for this build.
      const { reader } = context
      await reader.settle(() => reader.edits())
      const stored = db ? [await openPublished(searcher, db)] : []
      files = await fileIndex.open()
      return [files, ...stored]
    },
  )

  const count = Math.max(1, Math.ceil(total / size))
  if (number > count) return undefined

  const sequences = matches.map(({ sequence }) => sequence)
  /** How a result spells each match. The index has only stems. */
  const spellings = new Map<Match, string>()
  const results = (await load(hits, files, fileIndex, searcher)).map(({ record, text, html = '' }) => {
    const { title = '', summary = '', isExcerpt, tags = [] } = record
    const placesIn = (words: string): ReturnType<typeof findPlaces> => {
      const places = findPlaces(words, sequences, tokenizer)
      for (const { start, end, which } of places) {
        const match = matches[which]
        if (match && !spellings.has(match)) spellings.set(match, words.slice(start, end))
      }
      return places
    }
    const inText = placesIn(text)
    const inSummary = inText.length > 0 || isExcerpt ? [] : placesIn(summary)
    if (missing.length > 0) placesIn([title, isExcerpt ? '' : summary, ...tags].join(' '))
    return toResult(
      record,
      inSummary.length > 0 || !text ? snippetOf(summary, inSummary) : snippetOf(text, inText),
      () => matchedHeading(html, title, placesIn),
    )
  })

  const link = (target: number): object => ({
    url: `${linkTo(page.path, bundle.settings.trailingSlash)}?${new URLSearchParams({ q: query, ...(target > 1 && { page: String(target) }) })}`,
  })
  return {
    query,
    total,
    results,
    correction: correctedQuery(query, missing, spellings),
    number,
    count,
    previous: number > 1 ? link(number - 1) : null,
    next: number < count ? link(number + 1) : null,
  }
}

/** A stored post that has gone since it was ranked is left out. */
async function load(
  hits: Hit[],
  files: Collection | undefined,
  fileIndex: FileIndex,
  { site, reader }: Searcher,
): Promise<Shown[]> {
  const records = hits.map(({ collection, document }) =>
    collection === files ? recordAt(site.bundle.catalog, document) : collection.pathOf(document),
  )
  const needsTexts = records.some((record) => typeof record !== 'string' && !record.body)
  const texts = needsTexts ? await fileIndex.texts() : {}
  // A result whose body would be one fetch too many shows its summary.
  const bodyFiles = reader.affordBodies(
    records.flatMap((record) =>
      typeof record !== 'string' && Array.isArray(record.body) ? record.body[0] : [],
    ),
    fileIndex.fetches,
  )
  const loaded = await reader.settle(() =>
    records.map((record) => {
      if (typeof record === 'string') return reader.stored('post', { path: record })
      const { body } = record
      return {
        record,
        html: Array.isArray(body) && bodyFiles.has(body[0]) ? reader.fileBody(body) : undefined,
      }
    }),
  )
  return loaded.flatMap((found) => {
    if (!found || !('record' in found) || found.record.noindex || found.record.unlisted) return []
    const { record, html } = found
    return { record, html, text: html === undefined ? (texts[record.path] ?? '') : searchedText(html) }
  })
}
