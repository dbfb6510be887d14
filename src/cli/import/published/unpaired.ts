// What the old site published, and its source does not account for.
import { posix } from 'node:path'
import { decodeSegment, isRemote, splitLink, titleFrom } from '../../../core/urls/paths.ts'
import { type Entry, isPublic, type Job, listEntry, type OldSite } from '../old-site.ts'
import { quoted, wordsIn } from '../read/words.ts'
import { htmlToMarkdown } from '../wordpress/to-markdown.ts'
import { ownPartFinder } from '../write/losses.ts'
import { readBuiltPage } from './built-page.ts'
import { addCodePage, isBlank } from './fixed-text.ts'
import type { Published } from './index.ts'
import { listFinder } from './lists.ts'
import { type OldPage, type Proof, urlKey } from './old-pages.ts'

/** `base` is the path that the built folder was served below. */
type Located = Published & { base: string }

/** A shorter name, such as `about`, may be that of two different pages. */
const MIN_NAME_WORDS = 3
/** A theme adds about this many words to any page. */
const MIN_MADE_WORDS = 20
const MIN_SENTENCE_WORDS = 8

/** Gives each page a list that fits it, or its built text, or a redirect to its namesake. The rest are orphans. */
export function addUnpaired(
  site: OldSite,
  pages: OldPage[],
  published: Located,
  proof: Proof,
  { notes }: Job,
): void {
  const folderAt = listFinder(site)
  const nameOf = ({ url }: { url: string }): string => posix.basename(urlKey(url))
  const byName = Map.groupBy(proof.pageOf.keys(), nameOf)
  for (const page of pages) {
    const { url, file } = page
    const isListed = page.isListed && !page.isLocked
    const folder = isListed ? folderAt(url) : undefined
    const [namesake, rival] = byName.get(nameOf(page)) ?? []
    const lang = languageAt(url.slice(published.base.length), site)
    const entry = listEntry(url, folder ?? '', page.title || titleFrom(nameOf(page)), lang)
    if (folder !== undefined || file) {
      site.entries.push(entry)
      proof.pageOf.set(entry, page)
    }
    if (folder !== undefined)
      notes.add(proof.name, `No source was found for ${url}, so it is now a list of pages.`)
    else if (file) {
      Object.assign(entry, {
        source: published.isLive ? url : posix.join(proof.name, file),
        kind: 'page',
        isDraft: !isListed,
      })
      copyText(site, entry, page, published)
      notes.add(
        entry.source,
        `No source was found for ${url}, so the built page's text was copied${isListed ? '' : ' to a draft'}.`,
      )
      if (!isListed) proof.orphans.add(page)
    } else if (namesake?.isDraft === false && !rival && wordsIn(nameOf(page)).length >= MIN_NAME_WORDS) {
      namesake.aliases.push(url)
      notes.add(namesake.source, `${url} has no source, and redirects here since it has the same name.`)
    } else proof.orphans.add(page)
  }
}

/** Where code, a theme or a plugin made most of a page, its built text is taken in place of its source. */
export function completeMadePages(site: OldSite, published: Located, proof: Proof, { notes }: Job): void {
  const [ownPartOf, folderAt] = [ownPartFinder(proof), listFinder(site)]
  const sizeOf = (texts: string[] = []): number => wordsIn(texts.join(' ')).length
  const isMostlyMade = (entry: Entry, page: OldPage): boolean => {
    const isList = entry.kind === 'list' && folderAt(entry.url) !== undefined
    // The new list grows by itself. Only a home page is likely to be more than that.
    if (isList && entry.url !== `${published.base}/`) return false
    const own = sizeOf(ownPartOf({ ...page, around: [] }, isList).passages)
    if (!isList && (entry.isCode || (isBlank(entry.body()) && own + (page.images?.length ?? 0) > 0)))
      return true
    return own > sizeOf(page.passages) / 2 && own > MIN_MADE_WORDS + 2 * sizeOf([entry.body()])
  }
  for (const [entry, page] of proof.pageOf) {
    const note = (message: string): void =>
      notes.add(entry.source || proof.name, `${page.url} ${message}`, entry.line)
    if (page.file && isPublic(entry, site) && isMostlyMade(entry, page)) {
      copyText(site, Object.assign(entry, { isCode: true }), page, published)
      note("was made by code or a theme, so the built page's text was copied.")
    } else if (entry.isCode)
      note('was made by code, and only its fixed text came along. Compare it with the old page.')
  }
}

/** The new site makes these lists itself, without the words that the old theme put above them. */
export function reportListTexts(proof: Proof, { notes }: Job): void {
  const ownPartOf = ownPartFinder(proof)
  const losses = [...proof.lists].flatMap((page) => {
    const lost = ownPartOf(page, true).passages?.filter((text) => wordsIn(text).length >= MIN_SENTENCE_WORDS)
    return lost?.length ? [{ url: page.url, lost }] : []
  })
  // One line for all, since a theme may give each of many terms a sentence.
  const [urls, lost] = [losses.map(({ url }) => url), losses.flatMap(({ lost }) => lost)]
  if (urls.length > 0)
    notes.add(proof.name, `The old ${urls.join(', ')} had words that the new lists lack: ${quoted(lost)}.`)
}

function copyText(
  site: OldSite,
  entry: Entry,
  { url, file = '', title }: OldPage,
  { built, isLive, base }: Located,
): void {
  if (!built) return
  entry.format = 'md'
  entry.body = () => htmlToMarkdown(readBuiltPage(built.text(file) ?? '').html(title !== entry.fields.title))
  const { images } = readBuiltPage(built.text(file) ?? '')
  for (const image of images.filter((src) => !isRemote(src))) {
    const path = posix.resolve(url.replace(/[^/]*$/, ''), decodeSegment(splitLink(image)[0]))
    const source = isLive ? path.replaceAll('\\', '-') : built.first(path.slice(base.length))
    if (source && !site.files.some((other) => other.url === path && !other.owner))
      site.files.push({ ...built.staticFile(source, path), owner: entry })
  }
}

function languageAt(url: string, { languages }: OldSite): string | undefined {
  return languages.find((tag) => url.toLowerCase().startsWith(`/${tag.toLowerCase()}/`)) ?? languages[0]
}

/** A sitemap may name a file that a template made, or one that the site's settings put below another path. */
export function addListedFiles(site: OldSite, { listed, built, base }: Located, job: Job): void {
  const known = new Set([...site.files.map(({ url }) => url), ...site.redirects.map(([from]) => from)])
  for (const url of listed.filter((url) => /\.(?!html?$)[a-z]\w+$/i.test(url) && !known.has(url))) {
    const made = site.generated.find((file) => file.url === url)
    const moved = site.files.find((file) => file.url.endsWith(url) || url.endsWith(file.url))
    const source = built?.first(url.slice(base.length))
    const file = moved ?? (source ? built?.staticFile(source, url) : made)
    if (!file || /sitemap.*\.xml$/.test(url)) continue
    site.files.push({ ...file, url })
    if (!moved)
      job.notes.add(file.source, `A template made ${url}. It is now a fixed file, and may be incomplete.`)
  }
  // The old host served a folder's `index.html` at the folder's URL, and `a.html` at `/a`.
  const pages = new Map(
    site.files
      .filter(({ url }) => url.endsWith('.html'))
      .flatMap((file) => [file.url, `/${file.source}`].map((url) => [urlKey(url), file])),
  )
  const taken = new Set(site.entries.filter(({ source }) => source).map(({ url }) => urlKey(url)))
  for (const url of listed) {
    const file = taken.has(urlKey(url)) ? undefined : pages.get(urlKey(url))
    if (file && url === '/')
      addCodePage(site, file.source, url, { html: site.folder?.text(file.source) ?? '' }, job)
    else if (file) site.redirects.push([url, file.url])
  }
}
