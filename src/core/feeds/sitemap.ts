import { isoDay, offsetIn } from '../dates.ts'
import { type Edits, sitemapDayOf } from '../entries/edits.ts'
import { escapeHtml } from '../html/escape.ts'
import type { LanguageMap, Version } from '../languages/language-map.ts'
import { type Catalog, recordAt } from '../posts/catalog.ts'
import { allPosts, PAGES } from '../posts/lists.ts'
import type { PostSource, Stamp } from '../posts/post-source.ts'
import type { ViewContext } from '../posts/views.ts'
import { XML_DECLARATION } from './xml.ts'

const MAX_URLS = 50_000
const NAMESPACE = 'xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"'

export interface SitemapInput {
  catalog: Catalog
  context: ViewContext
  source: PostSource
  origin: string
  /** By `termPrefix`. */
  termPages?: Record<string, number>
  timezone?: string
  languages?: LanguageMap
}

interface Entry extends Version {
  /** Equal for all the translations of one page. */
  group?: unknown
  /** The entry's XML, from just after the origin. The origin is known only per request. */
  xml: string
}

/** By index in the catalog. A render takes several passes, and each would otherwise make them all. */
const entriesOfFiles = new WeakMap<Catalog, { edits: Edits; all: (Entry | undefined)[] }>()

/** `/sitemap.xml`, or with `part` one of the files that it points to once it is too long. */
export function sitemap(input: SitemapInput, part?: number): string | undefined {
  const { context, source, languages } = input
  const site = escapeHtml(input.origin)
  const urlOf = (path: string): string => site + escapeHtml(context.link(path))
  const tags = languages?.site.settings.languages ?? ['']
  const known = fileEntries(input).concat(termEntries(input))
  const lists = [PAGES, ...tags.map((tag, index) => allPosts(index === 0 ? undefined : tag))]
  const counts = lists.map((tag) => source.stored('count', { tag }))
  if (source.hasStore && counts.includes(undefined)) return undefined
  const storedCount = counts.reduce((sum: number, count) => sum + (count ?? 0), 0)

  // Each language adds a line to every URL, and a file may have only 50 MB.
  const size = Math.floor(MAX_URLS / tags.length)
  const parts = Math.ceil((known.length + storedCount) / size)
  if (part !== undefined && (parts < 2 || part > parts)) return undefined
  if (part === undefined && parts > 1) {
    const links = Array.from(
      { length: parts },
      (_, index) => `<sitemap><loc>${site}/sitemap-${index + 1}.xml</loc></sitemap>\n`,
    )
    return `${XML_DECLARATION}<sitemapindex ${NAMESPACE}>\n${links.join('')}</sitemapindex>\n`
  }

  // Files, terms and stored posts form one sequence. With languages, every stored post is read, since a post's
  // translations may be in any part.
  const start = ((part ?? 1) - 1) * size
  const [offset, end] = [Math.max(0, start - known.length), Math.max(0, start + size - known.length)]
  const window = languages ? { offset: 0, limit: storedCount } : { offset, limit: end - offset }
  const stamps = (storedCount > 0 && window.limit > 0 && source.stored('stamps', window)) || []
  const stored = storedEntries(input, languages ? stamps.slice(offset, end) : stamps)
  const alternatesOf = languages && alternates(languages, [...known, ...storedEntries(input, stamps)], urlOf)
  const lines = known
    .slice(start, start + size)
    .concat(stored)
    .map(({ xml, group }) => (alternatesOf ? xml + (alternatesOf.get(group) ?? '') : xml))
  const opening = `<url><loc>${site}`
  const urls = lines.length > 0 ? `${opening}${lines.join(`</url>\n${opening}`)}</url>\n` : ''
  const namespaces = NAMESPACE + (languages ? ' xmlns:xhtml="http://www.w3.org/1999/xhtml"' : '')
  return `${XML_DECLARATION}<urlset ${namespaces}>\n${urls}</urlset>\n`
}

function entry({ link }: ViewContext, path: string, day: string, lang?: string, group?: unknown): Entry {
  // Joined, since a concatenation would stay in pieces, and be slow to copy for each render.
  const xml = [escapeHtml(link(path)), '</loc>', day && `<lastmod>${day}</lastmod>`].join('')
  return { path, lang, group, xml }
}

function fileEntries({ catalog, context, languages }: SitemapInput): Entry[] {
  const { edits } = context.archive
  const known = entriesOfFiles.get(catalog)
  const all =
    known?.edits === edits
      ? known.all
      : catalog.paths.map((path, index) => {
          const day = sitemapDayOf(catalog, index, edits.files.get(index))
          if (day === null) return undefined
          const group = languages?.groupOf(index)
          const lang = group ? Object.keys(group).find((key) => group[key] === index) : languages?.at(path)
          return entry(context, path, day, lang || undefined, group ?? index)
        })
  entriesOfFiles.set(catalog, { edits, all })
  return all.filter(
    (file, index): file is Entry =>
      file !== undefined && context.archive.isPublished(index) && !context.isGuarded(file.path),
  )
}

function termEntries({ catalog, context, termPages = {} }: SitemapInput): Entry[] {
  return Object.entries(termPages).flatMap(([prefix, index]) => {
    const { lang, taxonomy, noindex } = recordAt(catalog, index)
    return (noindex ? [] : context.archive.terms(prefix))
      .map(({ key }) => entry(context, context.termPath(prefix, key), '', lang, `${taxonomy}\t${key}`))
      .filter(({ path }) => !context.isGuarded(path))
  })
}

function storedEntries({ context, languages, timezone }: SitemapInput, stamps: Stamp[]): Entry[] {
  return stamps
    .filter(({ path, originalPath, noindex }) => !noindex && !context.isGuarded(path, originalPath))
    .map(({ path, changed, lang, original = '' }) => {
      const file = languages?.fileAt(original)
      const group = file === undefined ? original : (languages?.groupOf(file) ?? file)
      return entry(
        context,
        path,
        changed === null ? '' : isoDay(changed, offsetIn(timezone, changed)),
        lang,
        group,
      )
    })
}

function alternates(
  languages: LanguageMap,
  entries: Entry[],
  urlOf: (path: string) => string,
): Map<unknown, string> {
  const link = ({ hreflang, path }: { hreflang: string; path: string }): string =>
    `<xhtml:link rel="alternate" hreflang="${hreflang}" href="${urlOf(path)}"/>`
  const groups = Map.groupBy(entries, ({ group }) => group)
  return new Map(
    Array.from(groups, ([group, versions]) => [group, languages.alternates(versions).map(link).join('')]),
  )
}
