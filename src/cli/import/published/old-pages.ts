import type { Entry, OldSite } from '../old-site.ts'
import { ancestors, urlFrom } from '../read/values.ts'
import { type BuiltPage, readBuiltPage } from './built-page.ts'
import type { Published } from './index.ts'

/** A URL of the old site. With a built folder, it also has what its page showed, without the theme. */
export interface OldPage extends Partial<Omit<BuiltPage, 'html'>> {
  url: string
  /** In the built folder. */
  file?: string
  /** Whether the sitemap has it. A built folder can keep pages that were deleted long ago, and a sitemap does not. */
  isListed: boolean
}

export interface Proof {
  name: string
  pages: OldPage[]
  pageOf: Map<Entry, OldPage>
  /** The URLs of lists that a generator made. */
  lists: Set<OldPage>
  /** Those for which no source was found. */
  orphans: Set<OldPage>
  /** Those that have been reported as having no page. */
  missing: Set<OldPage>
}

/** What this many pages have in common belongs to the theme. */
const THEME_PAGES = 3
export const ERROR_PAGE = /(?:^|\/)(404|500)(\.html?|\/(index\.html)?)?$/

/** The same for each spelling of a URL. */
export function urlKey(url: string): string {
  return url.normalize('NFC').replace(/(\/index)?\.html?\/?$|\/$/, '')
}

export function oldPagesOf({ listed, built }: Published, base: string): OldPage[] {
  const bare = listed.filter((url) => !ERROR_PAGE.test(url)).map((url) => ({ url, isListed: true }))
  if (!built) return bare
  const spellings = new Map(listed.map((url) => [urlKey(url), url]))
  const files = built.list().filter((file) => /\.html?$/.test(file) && !ERROR_PAGE.test(file))
  const pages = files.map((file) => {
    const { html: _, ...shown } = readBuiltPage(built.text(file) ?? '')
    const url = urlFrom(base, file)
    // Copied, since a slice would keep the whole page in memory.
    return {
      ...structuredClone(shown),
      file,
      url: spellings.get(urlKey(url)) ?? url,
      isListed: spellings.has(urlKey(url)),
    }
  })
  const countsIn = (some: typeof pages): Map<string, string[]> =>
    Map.groupBy(
      some.flatMap(({ passages, around, images }) => [
        ...new Set([...passages, ...around].map(withoutNumbers)),
        ...new Set(images),
      ]),
      (part) => part,
    )
  // Lists repeat the start of each post, which does not make that a part of the theme.
  const sections = new Set(pages.flatMap(({ url }) => ancestors(urlKey(url))))
  const [inAll, inTexts] = [
    countsIn(pages),
    countsIn(pages.filter(({ url }) => !isListUrl(url) && !sections.has(urlKey(url)))),
  ]
  const isOwn = (part: string): boolean =>
    (inTexts.get(part)?.length ?? 0) < THEME_PAGES &&
    (inAll.get(part)?.length ?? 0) < Math.max(THEME_PAGES, pages.length * 0.75)
  const isOwnText = (passage: string): boolean => isOwn(withoutNumbers(passage))
  const found = new Set(pages.map(({ url }) => urlKey(url)))
  const own = pages.map((page) => ({
    ...page,
    passages: page.passages.filter(isOwnText),
    around: page.around.filter(isOwnText),
    images: page.images.filter(isOwn),
  }))
  return [...own, ...bare.filter(({ url }) => !found.has(urlKey(url)))]
}

/** A theme's short lines differ in their numbers, as in "5 min read". */
function withoutNumbers(passage: string): string {
  return passage.length < 40 ? passage.replace(/\d+/g, '0') : passage
}

/** Whether a URL is that of a list which a generator makes: a term, an archive, a later page or a search. */
export function isListUrl(url: string, keys: string[] = []): boolean {
  const path = urlKey(url)
  return (
    /\/(tags?|categor(y|ies)|topics?|authors?|archives?|search|page\/?\d+)(\/|$)|\/(19|20)\d\d(\/\d\d?){0,2}$|\/(blogs?|posts)\/\d{1,2}$/.test(
      // Some blogs keep their posts below /archives/.
      path.replace(/\/archives?(?=\/.*\p{L})/u, ''),
    ) || keys.some((key) => `${path}/`.includes(`/${key}/`))
  )
}

/** The path that a built folder was served below: the one that makes the most of its pages match known URLs. */
export function baseOf({ built, listed }: Published, { entries }: OldSite): string {
  const known = listed.length > 0 ? listed : entries.map(({ url }) => url)
  const keys = new Set(known.map(urlKey))
  const files = built?.list().filter((file) => /\.html?$/.test(file)) ?? []
  const matches = (base: string): number =>
    files.filter((file) => keys.has(urlKey(urlFrom(base, file)))).length
  const candidates = new Set(['', ...known.slice(0, 20).flatMap((url) => ancestors(url).slice(0, 3))])
  return [...candidates].reduce((best, base) => (matches(base) > matches(best) ? base : best))
}
