// The lists that a theme or a plugin made, of which the source has no text.
import { posix } from 'node:path'
import { type Entry, isPublic, type OldSite } from '../old-site.ts'
import { ancestors, commonest, wordsOf } from '../read/values.ts'
import { nameKey } from '../read/words.ts'
import { fieldsAsText, isBlank } from './fixed-text.ts'
import { type OldPage, urlKey } from './old-pages.ts'

const ALL_POSTS = /^((year|all|blog|posts?)[-_]?)?(archives?|blogs?|posts|articles|writings?)$/i
/** A longer file is not converted just to see whether it is blank. */
const MAX_BLANK_LENGTH = 2000

/** Returns a function that gives the folder of a list which fits a URL: that of the pages below it, or '' for all posts. */
export function listFinder(site: OldSite): (url: string, layout?: string) => string | undefined {
  const shown = site.entries.filter((entry) => isPublic(entry, site))
  const posts = shown.filter(({ kind }) => kind === 'post')
  const parents = new Set(shown.map(({ url }) => posix.dirname(urlKey(url))))
  const byFolder = Map.groupBy(
    posts.flatMap(({ url, folder }) => ancestors(urlKey(url)).map((above) => ({ above, folder }))),
    ({ above }) => above,
  )
  return (url, layout = '') => {
    const key = urlKey(url)
    const below = byFolder.get(key)
    if (below) return below.length === posts.length ? '' : commonest(below.map(({ folder }) => folder))
    if (parents.has(key)) return key.slice(1)
    return posts.length > 0 && [posix.basename(key), layout].some((name) => ALL_POSTS.test(name))
      ? ''
      : undefined
  }
}

/**
 * A blank page was filled by the theme. It becomes the list that fits it, or makes way for the new site's own, or shows
 * its front matter. A page that code made gains the list that fits it.
 */
export function fillBlankPages(site: OldSite, isList: (url: string) => boolean): void {
  const gone = new Set<Entry>()
  const folderAt = listFinder(site)
  for (const entry of site.entries.filter(
    ({ kind, isDraft, needsProof }) => kind !== 'list' && (!isDraft || needsProof),
  )) {
    // A list in the folder of the posts may have been taken for one of them.
    if (entry.kind === 'post' && !ALL_POSTS.test(posix.basename(urlKey(entry.url)))) continue
    const { text = '', body = '' } =
      (!entry.isCode && site.folder?.has(entry.source) && site.folder.document(entry.source)) || {}
    if (!entry.isCode && (text === '' || body.length > MAX_BLANK_LENGTH || !isBlank(entry.body()))) continue
    const folder =
      site.isDocs && entry.isCode ? undefined : folderAt(entry.url, /^layout\W+([\w-]+)/m.exec(text)?.[1])
    const shown = entry.isCode ? '' : fieldsAsText(entry.fields)
    if (shown !== '') Object.assign(entry, { format: 'md', isCode: true, body: () => shown })
    const name = posix.basename(urlKey(entry.url))
    if (entry.isCode ? /^(tags|categories|search)$/.test(name) : isList(entry.url) && !ALL_POSTS.test(name))
      gone.add(entry)
    else if (folder !== undefined) Object.assign(entry, { kind: 'list', folder })
  }
  site.entries = site.entries.filter((entry) => !gone.has(entry))
}

/** Teaches each taxonomy where its terms were, such as `/topics/green-tea/`. */
export function addTermUrls(site: OldSite, lists: OldPage[]): void {
  const posts = site.entries.filter((entry) => entry.kind === 'post' && !entry.isDraft)
  for (const [key, folder] of [
    ['tags', /\/(tags?|topics?)$/],
    ['categories', /\/categor(y|ies)$/],
  ] as const) {
    const terms = new Set(posts.flatMap(({ fields }) => wordsOf(fields[key]).map(nameKey)))
    const nameOf = (url: string): string => nameKey(posix.basename(urlKey(url)))
    const urls = lists
      .map(({ url }) => url)
      .filter((url) => folder.test(posix.dirname(urlKey(url))) && terms.has(nameOf(url)))
    if (site.languages.length > 1) continue
    const known = site.taxonomies.findLast((taxonomy) => taxonomy.key === key)
    const index = lists.find(({ url }) => folder.test(urlKey(url)))
    if (known && index) known.indexUrls ??= [[site.languages[0] ?? '', index.url]]
    if (!urls[0]) continue
    const byName = Map.groupBy(urls, nameOf)
    site.taxonomies = site.taxonomies.filter((taxonomy) => taxonomy.key !== key)
    site.taxonomies.push({
      ...known,
      key,
      pattern: `${posix.dirname(urlKey(urls[0]))}/[term]`,
      urlsOf: (term) => byName.get(nameKey(term)) ?? [],
    })
  }
}
