// A stored post among its other languages. Its original is a stored post, named by its id, or a file, by its path.
import { type PageRecord, recordAt } from '../../core/posts/catalog.ts'
import type { Settings } from '../../core/site-data.ts'
import { normalizePath } from '../../core/urls/paths.ts'
import type { Site } from '../site.ts'
import { findFamilies, findWhole, type Post, type PostFields } from '../store/posts.ts'
import type { Inherited } from '../store/reading/record.ts'
import { refuseField } from './own-fields.ts'

export interface Original extends Inherited {
  date?: number | null
}

export interface Family {
  /** The original that the post is paired with, which is never itself a translation. */
  translationOf: string | null
  original?: Original
  /** The stored posts that translate this one. */
  translations: Post[]
}

/** As the site spells it, and null for its first. */
export function languageOf(tag: string, { lang, languages }: Settings): string | null {
  const known = languages.length > 0 ? languages : [lang]
  const found = known.find((language) => language.toLowerCase() === tag.toLowerCase())
  if (found) return found === lang ? null : found
  throw refuseField({ field: 'lang', message: `must be one of the site's languages: ${known.join(', ')}` })
}

function fileAt({ router, bundle }: Site, path: string): PageRecord | undefined {
  const [target] = path.startsWith('/') ? router.resolve(path) : []
  const isPlain = target?.kind === 'page' && !target.params && !target.number
  return isPlain ? recordAt(bundle.catalog, target.index) : undefined
}

/** `stored` has the original if that is a stored post. */
export function originalOf(site: Site, translationOf: string | null, stored: Post[]): Original | undefined {
  const post = stored.find(({ id }) => id === translationOf)
  if (post) return { date: post.date, tags: post.tags, own: { ...post.fields, cover: post.cover } }
  const file = fileAt(site, translationOf ?? '')
  return file && { ...file, own: { ...file.own, noindex: file.noindex, unlisted: file.unlisted } }
}

/** What a post lacks and its original has, of the things that a translated file takes too. */
export function inheritedBy(
  post: Pick<PostFields, 'tags' | 'cover' | 'fields'>,
  original: Original | undefined,
  { taxonomies }: Settings,
): Inherited {
  const given: Record<string, unknown> = { ...post.fields, cover: post.cover }
  const own = ['cover', 'author', 'noindex', 'unlisted', ...taxonomies].flatMap((key) => {
    const value = original?.own?.[key] ?? null
    return (given[key] ?? null) === null && value !== null ? [[key, value]] : []
  })
  return {
    ...(post.tags.length === 0 && original?.tags?.length ? { tags: original.tags } : {}),
    ...(own.length > 0 && { own: Object.fromEntries(own) }),
  }
}

/** Refuses a pairing that cannot be. One that a post has already is let be, or it could not even be deleted. */
export async function familyOf(
  site: Site,
  db: D1Database,
  post: PostFields & Pick<Post, 'id' | 'deleted'>,
  before: Post | undefined,
): Promise<Family> {
  const { id, lang, translationOf: asked } = post
  if (asked === null && (!before || site.bundle.settings.languages.length === 0))
    return { translationOf: null, translations: [] }
  const translationOf =
    asked === null || asked === before?.translationOf ? asked : await rootOf(site, db, asked)
  const stored = await findFamilies(db, translationOf === null ? [id] : [id, translationOf])
  const others = stored.filter((other) => other.id !== id && !other.deleted)
  const translations = others.filter((other) => other.translationOf === id)

  const isSettled = before?.lang === lang && before.translationOf === translationOf && !before.deleted
  if (!isSettled && !post.deleted) {
    if (translationOf === id || (translationOf !== null && translations.length > 0))
      throw refuseField({ field: 'translationOf', message: 'cannot be set on the original of a translation' })
    const rival =
      others.find((other) => other.lang === lang)?.title ??
      filesOf(site, translationOf).find((file) => (file.lang ?? null) === lang)?.path
    if (rival !== undefined) throw languageTaken(rival)
  }
  // If its file has gone, a post keeps what it took, or an unlisted one would come out.
  const original =
    originalOf(site, translationOf, stored) ??
    (translationOf === null ? undefined : (await findWhole(db, [id]))[0]?.derived.inherited)
  return { translationOf, original, translations }
}

export function languageTaken(rival: string): Error {
  return refuseField({ field: 'lang', message: `is taken: ${rival} is this page in that language` }, 409)
}

/** To translate a translation is to translate its original. */
async function rootOf(site: Site, db: D1Database, asked: string): Promise<string> {
  const file = fileAt(site, asked.startsWith('/') ? normalizePath(asked) : '')
  if (file) return file.original ?? file.path
  const post = (await findFamilies(db, [asked])).find(({ id, deleted }) => id === asked && !deleted)
  if (post) return post.translationOf ?? post.id
  const message = "must be the id of a stored post, or the path of a page in the site's files"
  throw refuseField({ field: 'translationOf', message })
}

/** The file at a path, and the files that translate it. */
export function filesOf(site: Site, path: string | null): PageRecord[] {
  const file = fileAt(site, path ?? '')
  if (!file) return []
  const mention = `"original":${JSON.stringify(path)}`
  return [
    file,
    ...site.bundle.catalog.records.filter((text) => text.includes(mention)).map((text) => JSON.parse(text)),
  ]
}
