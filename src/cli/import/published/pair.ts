// Pairs each old URL with its source: by the URL that the reader worked out, or else by name, title, date and text.
import { posix } from 'node:path'
import { isWithin } from '../../../core/urls/paths.ts'
import type { Entry } from '../old-site.ts'
import { ancestors, textOf } from '../read/values.ts'
import { nameKey, phrasesIn, shareIn, wordsIn } from '../read/words.ts'
import { type OldPage, urlKey } from './old-pages.ts'

export interface Pair {
  entry: Entry
  page: OldPage
  /** False if they only have similar names. */
  isSure: boolean
  /** Whether they were paired by the URL itself. */
  isExact?: boolean
  /** The other public sources that have the same URL. */
  rivals?: Entry[]
}

interface Traits {
  names: string[]
  words: Set<string>
  folders: string[]
}

/** A word that more entries have tells nothing about which one is meant. */
const MAX_CANDIDATES = 100
const SAMPLE_LENGTH = 1500
const OPENING_LENGTH = 300

export function pairUp(entries: Entry[], pages: OldPage[], isList: (url: string) => boolean): Pair[] {
  const byKey = new Map(pages.map((page) => [urlKey(page.url), page]))
  const pairs: Pair[] = []
  const paired = new Set<Entry | OldPage>()
  const add = (pair: Pair): void => {
    if (paired.has(pair.entry) || paired.has(pair.page)) return
    paired.add(pair.entry).add(pair.page)
    pairs.push(pair)
  }
  const rank = ({ isDraft, needsProof, source }: Entry): number =>
    isDraft ? (needsProof ? 2 : 3) : source === '' ? 1 : 0
  const [from, to] = shiftOf(entries, pages)
  const claims = Map.groupBy(
    entries.toSorted((a, b) => rank(a) - rank(b)),
    ({ url }) => {
      const key = urlKey(url)
      return (isWithin(key, from) && byKey.get(to + key.slice(from.length))) || byKey.get(key)
    },
  )
  for (const [page, claimants] of claims) {
    if (!page) continue
    const open = claimants.filter((entry) => rank(entry) === 0)
    const [entry = claimants[0], ...rivals] = open.length > 1 ? shownFirst(open, page) : open
    if (entry) add({ entry, page, isSure: true, isExact: true, rivals })
  }
  const scored = scoreAll(
    entries.filter((entry) => !paired.has(entry)),
    pages.filter((page) => !paired.has(page) && !isList(page.url)),
    pages.find(({ url }) => pages.length > 1 && pages.every((other) => other.url.startsWith(url))),
  )
  for (const [, equals] of Map.groupBy(scored, ({ score }) => score)) {
    const open = equals.filter(({ entry, page }) => !paired.has(entry) && !paired.has(page))
    // If two sources fit one URL equally well, the wrong one may never have been published.
    for (const [page, [only, ...rivals]] of Map.groupBy(open, ({ page }) => page)) {
      if (only && rivals.length === 0) add(only)
      else paired.add(page)
    }
  }
  return pairs
}

/** The built page tells which source it showed. Failing that, the last by name was most likely written over the rest. */
function shownFirst(entries: Entry[], { passages = [] }: OldPage): Entry[] {
  const text = passages.join(' ')
  const shares = new Map(entries.map((entry) => [entry, text ? shareIn(text, phrasesIn(entry.body())) : 0]))
  return entries.toSorted(
    (a, b) =>
      (shares.get(b) ?? 0) - (shares.get(a) ?? 0) ||
      Number(b.source > a.source) - Number(b.source < a.source),
  )
}

/** A site may have been published below another path than its settings say, such as that of a version. */
function shiftOf(entries: Entry[], pages: OldPage[]): [from: string, to: string] {
  const [own = '', old = ''] = [entries, pages].map((all) => {
    const keys = all.map(({ url }) => urlKey(url))
    const bases = ancestors(`${keys[0]}/`)
    return bases.findLast((base) => keys.every((key) => isWithin(key, base)))
  })
  const keys = new Set(pages.map(({ url }) => urlKey(url)))
  const matches = ([from, to]: [string, string]): number =>
    entries.filter(({ url }) => keys.has(to + urlKey(url).slice(from.length))).length
  return matches([own, old]) > Math.max(matches(['', '']), 1) ? [own, old] : ['', '']
}

/** Best first. */
function scoreAll(entries: Entry[], pages: OldPage[], home?: OldPage): (Pair & { score: number })[] {
  if (pages.length === 0) return []
  const hasTexts = pages.some(({ passages }) => passages)
  const byWord = new Map<string, { entry: Entry; traits: Traits; phrases?: Set<string> }[]>()
  for (const entry of entries) {
    const file = entry.source.replace(/(\/_?index)?\.\w+$/, '')
    // A theme may have its own key for a slug, such as `postSlug`.
    const slugs = Object.entries(entry.fields).flatMap(
      ([key, value]) => (/slug$/i.test(key) && textOf(value)) || [],
    )
    const traits = traitsOf([urlKey(entry.url), file, ...slugs], textOf(entry.fields.title))
    const candidate = { entry, traits }
    const opening = hasTexts ? phrasesIn(entry.body().slice(0, OPENING_LENGTH)) : []
    for (const word of new Set([...traits.words, ...traits.names, ...opening]))
      if (!byWord.get(word)?.push(candidate)) byWord.set(word, [candidate])
  }
  const scored = pages.flatMap((page) => {
    const own = traitsOf([urlKey(page.url), page === home ? 'index' : ''], page.title)
    const sample = page.passages?.join(' ').slice(0, SAMPLE_LENGTH) ?? ''
    const opening = [...phrasesIn(sample.slice(0, OPENING_LENGTH))].filter((phrase) => phrase.includes(' '))
    const lists = [...own.words, ...own.names, ...opening].map((word) => byWord.get(word) ?? [])
    return [...new Set(lists.filter(({ length }) => length <= MAX_CANDIDATES).flat())].flatMap(
      (candidate) => {
        const { entry, traits } = candidate
        const hasText = sample.length > 80 && entry.kind !== 'list'
        if (hasText) candidate.phrases ??= phrasesIn(entry.body().slice(0, SAMPLE_LENGTH * 4))
        const text = hasText && candidate.phrases ? shareIn(sample, candidate.phrases) : undefined
        const names = own.names.filter((name) => traits.names.includes(name)).length
        const words = [...own.words].filter((word) => traits.words.has(word)).length
        const isSimilar = words >= 3 && words / own.words.size >= 0.75
        const date = dateScore(page.url, entry.date)
        const isSure =
          (text ?? 0) > 0.6 || (names > 0 && date >= 0 && (text === undefined || text > 0.1 || names > 1))
        if (!isSure && !(isSimilar && date >= 0 && text === undefined)) return []
        const folders = own.folders.filter((folder) => traits.folders.includes(folder)).length
        const score =
          4 * (text ?? 0) +
          2 * names +
          words / (own.words.size || 1) +
          date +
          folders / 2 -
          traits.folders.length / 100 -
          Number(entry.source === '')
        return { entry, page, isSure, score }
      },
    )
  })
  return scored.sort((a, b) => b.score - a.score)
}

function traitsOf(paths: string[], title = ''): Traits {
  // A name may have a date or a number before it, and an id after it.
  const names = paths.map((path) =>
    posix.basename(path).replace(/^(\d+[-_.]){1,3}(?=.*\p{L})|-[\da-f]{10,12}$/gu, ''),
  )
  return {
    names: [...names.map(nameKey).filter((name, at, all) => all.indexOf(name) === at), nameKey(title)].filter(
      Boolean,
    ),
    words: new Set(wordsIn(`${names.join(' ')} ${title}`)),
    folders: [...new Set(paths.flatMap((path) => path.split('/').slice(0, -1).map(nameKey)))].filter(Boolean),
  }
}

/** One point for each part of the date that is in the URL, or -1 if the URL has another year. */
function dateScore(url: string, date = ''): number {
  const [, ...inUrl] = /\/((?:19|20)\d\d)(?:[/-](\d\d?)(?:[/-](\d\d?))?)?(?=[/-])/.exec(url) ?? []
  const [, ...own] = /^(\d{4})-(\d\d?)-(\d\d?)/.exec(date) ?? []
  if (!inUrl[0] || !own[0]) return 0
  const differs = own.findIndex((part, at) => Number(part) !== Number(inUrl[at]))
  return differs < 0 ? 3 : differs || -1
}
