import { readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { packageFile } from '../../../compiler/package.ts'
import { PAGES, PARTIALS } from '../../../compiler/read/pages/page.ts'
import { tagKey, tagSlug } from '../../../core/posts/tags.ts'
import { escapeSegment, titleFrom } from '../../../core/urls/paths.ts'
import type { Taxonomy } from '../old-site.ts'
import { wordsOf } from '../read/values.ts'
import { languageFolder, pathOf } from './places.ts'
import type { Redirects } from './redirects.ts'
import { TERM_PAGE, termIndex, termLinks } from './templates.ts'
import type { Writing } from './writing.ts'
import { withFrontMatter } from './yaml.ts'

const POST_LAYOUT = `${PARTIALS}/post.html`
const AUTHOR_PAGE = `${PAGES}/authors/[author].html`
const TAG_PAGE = `${PAGES}/tags/[tag].html`

/** Writes each taxonomy's pages, and redirects its old URLs to them. Returns the keys for `site.yaml`. */
export function writeTaxonomies(writing: Writing, redirects: Redirects): string[] {
  const { site, places } = writing
  const posts = places.map(({ entry }) => entry).filter(({ kind, isDraft }) => kind === 'post' && !isDraft)
  const keys: string[] = []
  for (const taxonomy of new Map(
    [{ key: 'tags' }, ...site.taxonomies].map((each) => [each.key, each]),
  ).values() as Iterable<Taxonomy>) {
    const { key, urlsOf, indexUrls = [] } = taxonomy
    const uses = posts.flatMap(({ fields, lang }) => wordsOf(fields[key]).map((name) => ({ name, lang })))
    const pattern = uses.length > 0 ? writeTermPage(writing, taxonomy) : undefined
    if (pattern && key !== 'tags') keys.push(key)
    // The old site's own pages for authors take the place of the starter's.
    if (pattern && key === 'authors' && writing.target.isSample(AUTHOR_PAGE))
      writing.target.remove(AUTHOR_PAGE)
    const here = (lang: string | undefined, path: string): string =>
      posix.join('/', languageFolder(site, lang), path)
    const termPath = (name: string, lang?: string): string =>
      here(lang, pattern?.replace('[term]', () => escapeSegment(tagSlug(tagKey(name)))) ?? '')
    const terms = Map.groupBy(uses, ({ name, lang }) => termPath(name, lang))
    for (const path of terms.keys()) redirects.reserve(path)
    for (const [path, found] of terms) {
      const urls = new Set(found.flatMap(({ name, lang }) => urlsOf?.(name, lang) ?? []))
      for (const url of urls) if (pathOf(url) !== path) redirects.addList(url, path, found.length, path)
    }
    // One rule serves the feeds of all the terms that kept their URLs.
    for (const lang of new Set(taxonomy.pattern ? uses.map(({ lang }) => lang) : []))
      for (const [old, name] of site.listFeeds) {
        const base = here(lang, pattern?.replace('[term]', ':term') ?? '')
        redirects.addPattern(`${base}/${old.replace(/\/$/, '')}`, `${base}/${name}`)
      }
    for (const { url, term } of site.termFeeds.filter((feed) => feed.key === key))
      if (terms.has(termPath(term))) redirects.add(url, `${termPath(term)}/feed.xml`)

    const isFree = !places.some(({ path }) => path === `/${key}`)
    if (pattern && (key !== 'tags' || writing.target.isDocs) && indexUrls.length > 0 && isFree)
      writing.write(`${PAGES}/${key}/index.html`, withFrontMatter({ title: titleFrom(key) }, termIndex(key)))
    for (const [lang, url] of indexUrls) {
      const index = here(lang, pattern || (key === 'tags' && !writing.target.isDocs) ? key : '').replace(
        /(?<=.)\/$/,
        '',
      )
      redirects.reserve(index)
      redirects.add(url, writing.link(index))
      for (const [old, name] of site.listFeeds)
        redirects.add(posix.join(url.replace(/\.html$/, ''), old), here(lang, name))
    }
  }
  const shown = keys.filter((key) => key !== 'authors' && /^\w+$/.test(key))
  if (shown.length > 0 && !writing.target.isDocs && writing.target.isFree(POST_LAYOUT))
    writing.write(
      POST_LAYOUT,
      starterText(POST_LAYOUT).replace(/^ *<\/article>/m, (end) => shown.map(termLinks).join('') + end),
    )
  // Only posts are listed under a term here. So a term that only a page had redirects to that page.
  for (const { key, urlsOf } of site.taxonomies)
    for (const { entry, path } of places.filter(({ entry }) => entry.kind !== 'post' && !entry.isDraft))
      for (const url of wordsOf(entry.fields[key]).flatMap((name) => urlsOf?.(name, entry.lang) ?? []))
        redirects.addList(url, path, 0, '/')
  return keys
}

/** Returns the URL pattern of the term pages. */
function writeTermPage({ site, write, target }: Writing, { key, pattern }: Taxonomy): string {
  const usual = `/${key}/[term]`
  const hasFeed = site.listFeeds.length > 0 || site.termFeeds.some((feed) => feed.key === key)
  if (key === 'tags' && !pattern && !hasFeed && !target.isDocs) return usual
  const permalink = pattern && pattern !== usual && /^\/[^[]+\/\[term\]$/.test(pattern) ? pattern : undefined
  const values = {
    paginate: site.perPage,
    feed: hasFeed || undefined,
    permalink: key === 'tags' ? permalink?.replace('[term]', '[tag]') : permalink,
  }
  const isWritten =
    key === 'tags'
      ? write(
          TAG_PAGE,
          withFrontMatter(
            values,
            target.isDocs
              ? TERM_PAGE.replace('term.', 'tag.')
              : starterText(TAG_PAGE).replace(/^---\n[\s\S]*?\n---\n/, ''),
          ),
        )
      : write(`${PAGES}/${key}/[term].html`, withFrontMatter(values, TERM_PAGE))
  return (isWritten && permalink) || usual
}

function starterText(file: string): string {
  return readFileSync(packageFile(file), 'utf8')
}
