import type { Picture } from '../html/picture.ts'
import { MEDIA_PREFIX } from '../urls/media.ts'
import { isRemote, normalizePath } from '../urls/paths.ts'
import type { PageRecord } from './catalog.ts'

/** The URLs of the social cards that the build drew. */
export interface DrawnCards {
  /** For whatever has none of its own, such as a stored post. */
  site?: string
  /** The hash in each page's URL, or as many spaces, in the catalog's order. One string is quick to start with. */
  pages: string
}

export const CARD_HASH_LENGTH = 20

/** The URL of a page's own card, by its index in the catalog. */
export function cardAt({ pages }: DrawnCards, index: number): string | undefined {
  const hash = pages.slice(index * CARD_HASH_LENGTH, (index + 1) * CARD_HASH_LENGTH).trim()
  return hash ? `${MEDIA_PREFIX}${hash}.png` : undefined
}

export function isDrawnCard({ site, pages }: DrawnCards, url: string): boolean {
  const hash = url.slice(MEDIA_PREFIX.length, -'.png'.length)
  return url === site || (url.endsWith('.png') && hash.length === CARD_HASH_LENGTH && pages.includes(hash))
}

export interface CardContext {
  /** Absent on a site that draws none. */
  cards?: DrawnCards & { fileAt(path: string): number | undefined }
  /** Keys that some post has. The others have them as null, so a layout suits them all. */
  ownKeys: string[]
  findPicture(path: string): Picture | undefined
  /** Whether the page at this path needs a login that this render's readers may lack. */
  isGuarded(path: string, originalPath?: string): boolean
}

/** Link previews show none of these. */
const REFUSED = /\.(svgz?|mp4|webm|mov)([?#]|$)/i

/** The picture that front matter or a stored post names as `cover`. Hugo's themes write `cover: { image }`. */
export function coverOf(own: Record<string, unknown> | undefined): string | undefined {
  const cover = own?.cover
  const url = typeof cover === 'object' && cover !== null && 'image' in cover ? cover.image : cover
  return typeof url === 'string' && /^(\/|https?:\/\/)/i.test(url) && !REFUSED.test(url) ? url : undefined
}

/** What `page.card` is. On a site that draws none, a `card` that some posts have stays the author's on them all. */
export function cardOf({ own, path, originalPath }: PageRecord, context: CardContext): unknown {
  const { cards, ownKeys, findPicture, isGuarded } = context
  if (own?.card !== undefined || (!cards && ownKeys.includes('card'))) return own?.card ?? null
  const cover = coverOf(own)
  if (cover !== undefined) return isRemote(cover) ? cover : (findPicture(normalizePath(cover))?.src ?? cover)
  // A card may show the start of the body.
  const index = isGuarded(path, originalPath) ? undefined : cards?.fileAt(path)
  return (cards && index !== undefined ? cardAt(cards, index) : undefined) ?? cards?.site ?? null
}
