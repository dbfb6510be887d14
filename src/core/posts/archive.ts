import type { Edits, FileEdit } from '../entries/edits.ts'
import {
  type Catalog,
  type FileTag,
  newestFirst,
  type PackedItem,
  type PageRecord,
  type PostRecord,
  recordAt,
  recordHas,
} from './catalog.ts'
import { allPosts, storedKeyOf, termListsOf } from './lists.ts'
import type { PostSource, TagCount } from './post-source.ts'
import { opensAt } from './publication.ts'
import { slugOwner, tagKey, tagSlug } from './tags.ts'

/** D1 takes no infinity. */
const ALL = 1e9

const MOST_RELATED = 10

const termIndexes = new WeakMap<Catalog, { byKey: Map<string, FileTag>; bySlug: Map<string, FileTag[]> }>()

/** By list, the files that no stored entry replaces. */
const unedited = new WeakMap<Edits, Map<string, number[]>>()

function termsIn(catalog: Catalog): { byKey: Map<string, FileTag>; bySlug: Map<string, FileTag[]> } {
  const index = termIndexes.get(catalog) ?? {
    byKey: new Map(catalog.tags.map((term) => [(term.prefix ?? '') + term.key, term])),
    bySlug: Map.groupBy(catalog.tags, ({ prefix = '', key }) => prefix + tagSlug(key)),
  }
  termIndexes.set(catalog, index)
  return index
}

/** The posts that are published at one moment, from files and from the database, as one sequence. */
export class Archive {
  readonly #catalog: Catalog
  readonly #source: PostSource
  readonly #now: number
  readonly #postsPath: string
  /** The files before this index are scheduled. */
  readonly #firstPublished: number
  #hasReadEdits = false

  constructor(catalog: Catalog, source: PostSource, now: number, postsPath = '/') {
    this.#postsPath = postsPath
    this.#catalog = catalog
    this.#source = source
    this.#now = now
    const index = catalog.dates.findIndex((date) => date <= now)
    this.#firstPublished = index === -1 ? catalog.dates.length : index
  }

  /** `list` is a key: see lists.ts. */
  slice(list: string, start: number, end: number): PostRecord[] {
    const files = this.#files(list)
    const tag = storedKeyOf(list, this.#postsPath, this.#source.edits().hasPlaces)
    if (end <= start) return []
    // However the two interleave, this many stored posts come before the window.
    const offset = Math.max(0, start - files.count)
    const limit = Math.min(end - offset, ALL)
    const stored =
      this.#source.hasStore && tag !== undefined ? this.#source.stored('list', { tag, offset, limit }) : []
    if (!stored) return []

    const posts: PostRecord[] = []
    let [file, row] = [0, 0]
    // With an offset, the merge starts out of step and is in step by the time it reaches the window.
    for (let position = offset; position < end && (file < files.count || row < stored.length); position++) {
      const index = file < files.count ? files.at(file) : undefined
      const candidate = stored[row]
      const isFile = index !== undefined && (!candidate || newestFirst(this.#keyAt(index), candidate) < 0)
      if (position >= start) posts.push((isFile ? recordAt(this.#catalog, index) : candidate) as PostRecord)
      if (isFile) file++
      else row++
    }
    return posts
  }

  count(list: string): number {
    const tag = storedKeyOf(list, this.#postsPath, this.#source.edits().hasPlaces)
    return this.#files(list).count + (tag === undefined ? 0 : (this.#source.stored('count', { tag }) ?? 0))
  }

  /** The terms with a `termPrefix` that have a published post, in alphabetical order: all, or those that want a slug. */
  terms(prefix: string, slug?: string): TagCount[] {
    const inFiles =
      slug === undefined
        ? this.#catalog.tags.filter((term) => (term.prefix ?? '') === prefix)
        : (termsIn(this.#catalog).bySlug.get(prefix + slug) ?? [])
    this.#expireAtNextFile()
    const merged = new Map<string, TagCount>()
    for (const term of this.#source.stored('tags', { prefix, slug }) ?? []) merged.set(term.key, term)
    for (const { key, name } of inFiles) {
      const count = this.#files(prefix + key).count + (merged.get(key)?.count ?? 0)
      if (count > 0) merged.set(key, { key, name, count })
    }
    return [...merged.values()].sort((a, b) => (fold(a.key) < fold(b.key) ? -1 : 1))
  }

  /** The term that a segment of a URL names. */
  termAt(prefix: string, segment: string): TagCount | undefined {
    const key = tagKey(segment)
    const rivals = this.terms(prefix, tagSlug(key))
    const owner = slugOwner(rivals.map((rival) => rival.key))
    return rivals.find((rival) => rival.key === key) ?? rivals.find((rival) => rival.key === owner)
  }

  /** The segment of a URL that names a term. */
  termSegment(prefix: string, key: string): string {
    const slug = tagSlug(key)
    if (!key.includes(' ')) return slug
    return slugOwner([key, ...this.terms(prefix, slug).map((rival) => rival.key)]) === key ? slug : key
  }

  /** The posts that share most terms with a page, and of those that share as many, the newest. */
  related(page: PageRecord, taxonomies: string[]): PostRecord[] {
    const keysOf = (record: PageRecord): string[] =>
      termListsOf({ ...record, unlisted: false }, taxonomies).map(({ key }) => key)
    const tags = keysOf(page)
    if (tags.length === 0) return []
    const shared = new Uint16Array(this.#catalog.dates.length)
    for (const { count, at } of tags.map((key) => this.#files(key))) {
      for (let position = 0; position < count; position++) {
        const index = at(position)
        shared[index] = (shared[index] ?? 0) + 1
      }
    }
    // One more than is needed, since the page itself may be among them.
    const limit = MOST_RELATED + 1
    const files: number[] = []
    for (let count = tags.length; count > 0; count--)
      for (
        let at = shared.indexOf(count);
        at !== -1 && files.length < limit;
        at = shared.indexOf(count, at + 1)
      )
        files.push(at)
    const stored = this.#source.stored('related', { tags, limit }) ?? []
    return [...files.map((index) => recordAt(this.#catalog, index) as PostRecord), ...stored]
      .filter(({ path }) => path !== page.path)
      .map((post) => ({ post, count: keysOf(post).filter((key) => tags.includes(key)).length }))
      .sort((a, b) => b.count - a.count || newestFirst(a.post, b.post))
      .slice(0, MOST_RELATED)
      .map(({ post }) => post)
  }

  neighbour(post: PostRecord, side: 'older' | 'newer'): PostRecord | null {
    const { date, path } = post
    const tag = allPosts(post.lang)
    const files = this.#files(tag)
    let [low, high] = [0, files.count]
    while (low < high) {
      const middle = (low + high) >> 1
      const order = newestFirst(this.#keyAt(files.at(middle)), post)
      if (order < 0 || (order === 0 && side === 'older')) low = middle + 1
      else high = middle
    }
    const position = side === 'older' ? low : low - 1
    const file =
      position >= 0 && position < files.count
        ? (recordAt(this.#catalog, files.at(position)) as PostRecord)
        : null
    const stored = this.#source.stored('neighbour', { tag, date, path, side }) ?? null
    if (!file || !stored) return file ?? stored
    return newestFirst(file, stored) < 0 === (side === 'older') ? file : stored
  }

  /** The whole record of a page from data, once its asset is loaded. Any other record is whole already. */
  whole(record: PageRecord): PageRecord {
    const json = record.packed && this.#source.fileBody(record.packed)
    if (!json) return record
    const { shared, own = {}, ...rest }: PackedItem = JSON.parse(json)
    for (const key of shared) own[key] = (rest.item as Record<string, unknown>)[key]
    return { ...record, ...rest, own, packed: undefined, body: undefined }
  }

  /** A page's rendered Markdown. */
  body({ body, path }: PageRecord): string | undefined {
    if (body !== 'stored') return body && this.#source.fileBody(body)
    const found = this.#source.stored('post', { path })
    return found && 'html' in found ? found.html : undefined
  }

  /** A page's source, wherever its body may be shown. Undefined on a site whose templates do not read it. */
  markdown({ body, markdownAt, path }: PageRecord): string | undefined {
    if (!this.#catalog.hasMarkdown) return undefined
    if (body !== 'stored') return (body && markdownAt && this.#source.fileBody(markdownAt)) ?? ''
    const found = this.#source.stored('post', { path, asMarkdown: true })
    return found && 'html' in found ? found.html : ''
  }

  /** What a stored entry makes of a file, by its index in the catalog. Asking about a template costs no query. */
  editOf(index: number): FileEdit | undefined {
    // A sitemap asks this of every file, and the edits are the quicker to look in.
    if (this.#hasReadEdits && !this.edits.files.has(index)) return undefined
    return recordHas(this.#catalog, index, 'hashes') ? this.#source.edits().files.get(index) : undefined
  }

  get edits(): Edits {
    this.#hasReadEdits = true
    return this.#source.edits()
  }

  /** Whether a file is neither scheduled for later nor taken off the site. */
  isPublished(index: number): boolean {
    const time = this.editOf(index)?.opensAt ?? opensAt(this.#catalog, index)
    if (time > this.#now && Number.isFinite(time)) this.#source.expireAt(time)
    return time <= this.#now
  }

  #files(list: string): { count: number; at(position: number): number } {
    this.#expireAtNextFile()
    const first = this.#firstPublished
    const { lists = {} } = this.#catalog
    const listed = Object.hasOwn(lists, list) ? lists[list] : undefined
    const edits = this.#source.edits()
    if (list === '' && !listed && edits.files.size === 0)
      return { count: this.#catalog.dates.length - first, at: (position) => first + position }
    let all = listed ?? termsIn(this.#catalog).byKey.get(list)?.posts ?? []
    if (edits.files.size > 0) {
      const known = unedited.get(edits) ?? new Map<string, number[]>()
      all =
        known.get(list) ??
        (list === '' && !listed ? [...this.#catalog.dates.keys()] : all).filter(
          (index) => !edits.files.has(index),
        )
      if (all.length > 0) unedited.set(edits, known.set(list, all))
    }
    const posts = first === 0 ? all : all.filter((index) => index >= first)
    return { count: posts.length, at: (position) => posts[position] ?? 0 }
  }

  #expireAtNextFile(): void {
    if (this.#firstPublished > 0) this.#source.expireAt(this.#catalog.dates[this.#firstPublished - 1] ?? 0)
  }

  #keyAt(index: number): { date: number; path: string } {
    return { date: this.#catalog.dates[index] ?? 0, path: this.#catalog.paths[index] ?? '' }
  }
}

/** Sorts "é" beside "e", without the cost of starting a collator. */
function fold(key: string): string {
  return key.normalize('NFD')
}
