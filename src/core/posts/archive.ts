import {
  type Catalog,
  type FileTag,
  newestFirst,
  type PageRecord,
  type PostRecord,
  recordAt,
} from './catalog.ts'
import type { PostSource, TagCount } from './post-source.ts'
import { opensAt } from './publication.ts'
import { slugOwner, tagSlug } from './tags.ts'

/** D1 takes no infinity. */
const ALL = 1e9

const tagIndexes = new WeakMap<Catalog, Map<string, FileTag[]>>()

/** The posts that are published at one moment, from files and from the database, as one sequence. */
export class Archive {
  readonly #catalog: Catalog
  readonly #source: PostSource
  readonly #now: number
  /** The files before this index are scheduled. */
  readonly #firstPublished: number

  constructor(catalog: Catalog, source: PostSource, now: number) {
    this.#catalog = catalog
    this.#source = source
    this.#now = now
    const index = catalog.dates.findIndex((date) => date <= now)
    this.#firstPublished = index === -1 ? catalog.dates.length : index
  }

  /** A `tag` of '' means all posts. */
  slice(tag: string, start: number, end: number): PostRecord[] {
    const files = this.#files(tag)
    if (end <= start) return []
    // However the two interleave, this many stored posts come before the window.
    const offset = Math.max(0, start - files.count)
    const limit = Math.min(end - offset, ALL)
    const stored = this.#source.hasStore ? this.#source.stored('list', { tag, offset, limit }) : []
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

  count(tag: string): number {
    return this.#files(tag).count + (this.#source.stored('count', { tag }) ?? 0)
  }

  /** The tags that have a published post, in alphabetical order: all of them, or the ones that want a slug. */
  tags(slug?: string): TagCount[] {
    const fileTags = slug === undefined ? this.#catalog.tags : this.#fileTags(slug)
    this.#expireAtNextFile()
    const merged = new Map<string, TagCount>()
    for (const tag of this.#source.stored('tags', { slug }) ?? []) merged.set(tag.key, tag)
    for (const { key, name } of fileTags) {
      const count = this.#files(key).count + (merged.get(key)?.count ?? 0)
      if (count > 0) merged.set(key, { key, name, count })
    }
    return [...merged.values()].sort((a, b) => (fold(a.key) < fold(b.key) ? -1 : 1))
  }

  /** The last segment of a tag's URL. */
  tagSegment(key: string): string {
    const slug = tagSlug(key)
    if (!key.includes(' ')) return slug
    return slugOwner([key, ...this.tags(slug).map((rival) => rival.key)]) === key ? slug : key
  }

  neighbour(post: PostRecord, side: 'older' | 'newer'): PostRecord | null {
    const { date, path } = post
    const files = this.#files('')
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
    const stored = this.#source.stored('neighbour', { date, path, side }) ?? null
    if (!file || !stored) return file ?? stored
    return newestFirst(file, stored) < 0 === (side === 'older') ? file : stored
  }

  /** A page's rendered Markdown. */
  body({ body, path }: PageRecord): string | undefined {
    if (body !== 'stored') return body && this.#source.fileBody(body)
    const found = this.#source.stored('post', { path })
    return found && 'html' in found ? found.html : undefined
  }

  /** Whether a file, by its index in the catalog, is not scheduled for later. */
  isPublished(index: number): boolean {
    const time = opensAt(this.#catalog, index)
    if (time > this.#now) this.#source.expireAt(time)
    return time <= this.#now
  }

  #files(tag: string): { count: number; at(position: number): number } {
    this.#expireAtNextFile()
    const first = this.#firstPublished
    if (tag === '') return { count: this.#catalog.dates.length - first, at: (position) => first + position }
    const all = this.#fileTags(tagSlug(tag)).find(({ key }) => key === tag)?.posts ?? []
    const posts = first === 0 ? all : all.filter((index) => index >= first)
    return { count: posts.length, at: (position) => posts[position] ?? 0 }
  }

  #fileTags(slug: string): FileTag[] {
    const index = tagIndexes.get(this.#catalog) ?? Map.groupBy(this.#catalog.tags, ({ key }) => tagSlug(key))
    tagIndexes.set(this.#catalog, index)
    return index.get(slug) ?? []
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
