import { isoDay } from '../dates.ts'
import { escapeHtml } from '../html/escape.ts'
import type { Catalog } from '../posts/catalog.ts'
import type { PostSource } from '../posts/post-source.ts'
import type { ViewContext } from '../posts/views.ts'
import { XML_DECLARATION } from './xml.ts'

const MAX_URLS = 50_000
const NAMESPACE = 'xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"'

export interface SitemapInput {
  catalog: Catalog
  context: ViewContext
  source: PostSource
  hasTagPages: boolean
  origin: string
}

/** `/sitemap.xml`, or with `part` one of the files that it points to once it is too long. */
export function sitemap(
  { catalog, context, source, hasTagPages, origin }: SitemapInput,
  part?: number,
): string | undefined {
  const { archive } = context
  const site = escapeHtml(origin)
  const entry = (link: string, day: string): string =>
    `<url><loc>${site}${escapeHtml(link)}</loc>${day && `<lastmod>${day}</lastmod>`}</url>\n`

  const files: number[] = []
  for (let index = 0; index < catalog.sitemap.length; index++) {
    if (
      catalog.sitemap[index] !== null &&
      archive.isPublished(index) &&
      !context.isGuarded(catalog.paths[index] ?? '')
    )
      files.push(index)
  }
  const tags = hasTagPages ? archive.tags().map(({ key }) => context.tagLink(archive.tagSegment(key))) : []
  const storedCount = source.stored('count', { tag: '' })
  if (source.hasStore && storedCount === undefined) return undefined
  const parts = Math.ceil((files.length + tags.length + (storedCount ?? 0)) / MAX_URLS)
  if (part !== undefined && (parts < 2 || part > parts)) return undefined
  if (part === undefined && parts > 1) {
    const links = Array.from(
      { length: parts },
      (_, index) => `<sitemap><loc>${site}/sitemap-${index + 1}.xml</loc></sitemap>\n`,
    )
    return `${XML_DECLARATION}<sitemapindex ${NAMESPACE}>\n${links.join('')}</sitemapindex>\n`
  }

  // Files, tags and stored posts form one sequence. This is the window of it that falls in each.
  const start = ((part ?? 1) - 1) * MAX_URLS
  const window = (before: number): [number, number] => [
    Math.max(0, start - before),
    Math.max(0, start + MAX_URLS - before),
  ]
  const [offset, end] = window(files.length + tags.length)
  const stored = (storedCount && end > 0 && source.stored('stamps', { offset, limit: end - offset })) || []
  const urls = [
    files
      .slice(...window(0))
      .map((index) => entry(context.link(catalog.paths[index] ?? ''), catalog.sitemap[index] ?? '')),
    tags.slice(...window(files.length)).map((link) => entry(link, '')),
    stored
      .filter(({ path }) => !context.isGuarded(path))
      .map(({ path, changed }) => entry(context.link(path), isoDay(changed))),
  ]
  return `${XML_DECLARATION}<urlset ${NAMESPACE}>\n${urls.map((entries) => entries.join('')).join('')}</urlset>\n`
}

export function robots(origin: string): string {
  return `User-agent: *\nDisallow: /admin/\n\nSitemap: ${origin}/sitemap.xml\n`
}
