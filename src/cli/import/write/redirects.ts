import { posix } from 'node:path'
import { decodeSegment, isRemote, normalizePath, pathToUrl, splitLink } from '../../../core/urls/paths.ts'
import { isReserved } from '../../../core/urls/router.ts'
import { isListing } from './pages.ts'
import { languageFolder, type Place, pathOf } from './places.ts'
import { SETTINGS } from './settings.ts'
import type { Writing } from './writing.ts'

export const REDIRECTS = 'public/_redirects'
/** The build reads a site.yaml of up to 2 MiB. */
const MAX_QUERY_BYTES = 1_800_000

/** Collects redirects for the old URLs that have no page now. The first redirect from a path wins. */
export class Redirects {
  /** These go in `site.yaml`, since `_redirects` cannot match a query. */
  readonly byQuery = new Map<string, string>()
  readonly #writing: Writing
  readonly #taken: Set<string>
  readonly #lines = new Set<string>()
  readonly #patterns = new Set<string>()
  #queryBytes = 0

  constructor(writing: Writing, taken: Iterable<string>) {
    this.#writing = writing
    this.#taken = new Set(taken)
  }

  reserve(path: string): boolean {
    return !this.#taken.has(path) && !isReserved(path) && Boolean(this.#taken.add(path))
  }

  /** `from` is an old URL, and `to` a link. */
  add(from: string, to: string, status = 301): void {
    const path = pathOf(from)
    if (this.reserve(path) && normalizePath(splitLink(to)[0]) !== path)
      this.#lines.add(
        `${pathToUrl(path).replace(/[*:]/g, (mark) => (mark === '*' ? '%2A' : '%3A'))} ${to} ${status}`,
      )
  }

  addPattern(from: string, to: string, status = 301): void {
    this.#patterns.add(`${encodeURI(from)} ${encodeURI(decodeSegment(to))} ${status}`)
  }

  /** Redirects a list's old URL, its later pages and its feeds. `feeds` is the path that its feeds are now below. */
  addList(url: string, path: string, posts: number, feeds: string): void {
    const { site, link } = this.#writing
    const folder = url.replace(/\.html$/, '')
    this.add(url, link(path))
    for (const [old, name] of site.listFeeds)
      this.add(posix.join(folder, old), pathToUrl(posix.join(feeds, name)))
    if (pathOf(url) === path && folder === url) return
    for (let number = 1; number === 1 || (number - 1) * site.perPage < posts; number++)
      this.add(
        `${folder}/page/${number}${url.slice(folder.length)}`,
        link(number === 1 ? path : posix.join(path, `page/${number}`)),
      )
  }

  /** Reserves the pages' earlier URLs, which go in their front matter as `aliases`. */
  claimAliases(): Map<Place, string[]> {
    const aliases = new Map<Place, string[]>()
    for (const place of this.#writing.places.filter(({ entry }) => !entry.isDraft)) {
      const paths = place.entry.aliases.map((alias) =>
        pathOf(decodeSegment(splitLink(alias)[0]).replace(/\/index\.html$/, '')),
      )
      const free = paths.filter((path) => !/^\/static\/|\/:|\{/.test(path) && this.reserve(path))
      if (free.length > 0) aliases.set(place, free.map(pathToUrl))
    }
    return aliases
  }

  /** Adds the old site's redirects, and those for its lists' later pages and feeds. */
  addOldSite(): void {
    const { site, places, link } = this.#writing
    const posts = places.filter(({ entry }) => entry.kind === 'post' && !entry.isDraft)
    const byUrl = new Map(places.toReversed().map((place) => [place.entry.url, place]))
    for (const [from, written, status] of site.redirects) {
      const page = byUrl.get(written)
      const to = page
        ? link(page.path)
        : isRemote(written)
          ? written.replaceAll(' ', '%20')
          : encodeURI(decodeSegment(written))
      if (from.includes('?')) this.#addQuery(from, to)
      else if (/\*|\/:/.test(from)) this.addPattern(from, written, status)
      else {
        // A language's feed is below its prefix.
        const lang = site.languages.find((tag) =>
          from.toLowerCase().replace('_', '-').startsWith(`/${tag.toLowerCase()}/`),
        )
        const isFeed = /^\/(feed|atom)\.\w+$/.test(to)
        this.add(decodeSegment(from), isFeed ? posix.join('/', languageFolder(site, lang), to) : to, status)
      }
    }
    for (const { entry, path } of places.filter(({ entry }) => !entry.isDraft)) {
      const isHome = path === '/' || entry.folder === ''
      const hasOwnFeed = !isHome && isListing(this.#writing, entry)
      if (entry.kind !== 'list' && path !== '/') continue
      if (entry.kind === 'list' && !isHome && !hasOwnFeed && site.listFeeds.length > 0)
        this.addPattern(posix.join(entry.url, 'page/:number'), link(path))
      const count = posts.filter(
        (post) =>
          post.entry.lang === entry.lang &&
          `${post.entry.folder}/`.startsWith(isHome ? '' : `${entry.folder}/`),
      ).length
      this.addList(
        entry.url,
        path,
        entry.kind === 'list' ? count : 0,
        hasOwnFeed ? path : posix.join('/', languageFolder(site, entry.lang)),
      )
      for (const { urlOf } of site.laterPages.filter(({ list }) => list === entry.url))
        for (let number = 2; (number - 1) * site.perPage < count; number++)
          this.add(urlOf(number), link(posix.join(path, `page/${number}`)))
    }
  }

  #addQuery(from: string, to: string): void {
    this.#queryBytes += from.length + to.length + 8
    if (this.#queryBytes < MAX_QUERY_BYTES) this.byQuery.set(from, to)
    else
      this.#writing.notes.add(
        SETTINGS,
        'There is no room for all the "?p=" links. The last ones were left out.',
      )
  }

  /** Writes `_redirects`, or appends to it if the author has one. Returns the number of redirects. */
  write(): number {
    const { target } = this.#writing
    const lines = [...this.#lines, ...this.#patterns]
    const present = target.isFree(REDIRECTS) ? undefined : target.read(REDIRECTS)?.toString()
    const known = new Set(present?.match(/(?<=^[#\s]*)\/\S*/gm))
    const text = lines
      .filter((line) => !known.has(line.split(' ')[0] ?? ''))
      .map((line) => `${line}\n`)
      .join('')
    if (present !== undefined)
      target.amend(REDIRECTS, text === '' ? present : present.replace(/(?<=[^\n])$/, '\n') + text)
    else if (text !== '') target.write(REDIRECTS, text)
    return lines.length + this.byQuery.size
  }
}
