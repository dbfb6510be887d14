import type { Inherited, PostFields } from '../../core/entries/stored.ts'
import { open } from './database.ts'
import { isWorkOf } from './people/activity.ts'
import { FAMILIES, PLACE, type Place, placeIn, REPLACED_AT, tagsIn, WITH_DETAILS } from './reading/record.ts'

export interface Post extends PostFields, Pick<Place, 'path' | 'origin'> {
  id: string
  /** Whether some are saved and not yet published. */
  hasChanges: boolean
  revision: number
  /** When its text last changed after it was published. */
  updated: number | null
  savedAt: number
  deleted: boolean
  /** The site has no place for it: see `isShadowed`. */
  shadowed: boolean
  /** When the first build was made in which a file had its place. */
  replacedAt: number | null
}

export interface RenderedContent {
  html: string
  excerpt: string
  readingTime: number
}

/** What is worked out from a post and kept beside it. */
export interface Derived {
  /** Of the code and the settings that worked it out. */
  version: string
  rendered: RenderedContent
  inherited: Inherited
  /** The first is that of all the posts in its language, or `UNLISTED`. */
  lists: { key: string; name: string }[]
}

export interface WholePost {
  post: Post
  derived: Derived
}

export type PostRow = Omit<Post, 'tags' | 'fields' | keyof Place | Flag> &
  Record<Flag, number> & { tags: string; fields: string | null; slug: string; place: string | null }
type Flag = 'draft' | 'deleted' | 'shadowed' | 'hasChanges'

export const POST_COLUMNS = `p.id, p.slug, p.revision, p.draft, p.deleted, p.shadowed, iif(p.is_dated, p.date, NULL) AS date, p.updated,
  p.saved_at AS savedAt, p.title, p.tags, p.summary, d.cover, d.fields, d.translation_of AS translationOf, ${REPLACED_AT},
  ${PLACE} AS place, EXISTS (SELECT 1 FROM selvedge_changes WHERE post_id = p.id) AS hasChanges`
const POSTS = `selvedge_posts p ${WITH_DETAILS}`

export function toPost({ place, ...row }: PostRow): Post {
  return {
    ...row,
    ...placeIn({ ...row, place }),
    hasChanges: row.hasChanges === 1,
    tags: tagsIn(row.tags),
    fields: JSON.parse(row.fields ?? '{}'),
    draft: row.draft === 1,
    deleted: row.deleted === 1,
    shadowed: row.shadowed === 1,
  }
}

async function select(db: D1Database, rest: string, ...values: (string | number | null)[]): Promise<Post[]> {
  const statement = (await open(db)).prepare(`SELECT ${POST_COLUMNS}, ${rest}`)
  return (await statement.bind(...values).all<PostRow>()).results.map(toPost)
}

export async function findPost(db: D1Database, id: string): Promise<Post | undefined> {
  return (await select(db, `content FROM ${POSTS} WHERE id = ?`, id))[0]
}

/** In the order of the ids, without their text. */
export function findListed(db: D1Database, ids: string[]): Promise<Post[]> {
  const from = `json_each(?) wanted CROSS JOIN ${POSTS} WHERE p.id = wanted.value ORDER BY wanted.key`
  return select(db, `'' AS content FROM ${from}`, JSON.stringify(ids))
}

/** These posts and the translations of them, deleted ones too, without their text. A file is named by its path. */
export function findFamilies(db: D1Database, originals: string[]): Promise<Post[]> {
  return select(db, `'' AS content FROM ${POSTS} WHERE p.id IN (${FAMILIES})`, JSON.stringify(originals))
}

/** The entries that replace the files at these paths, without their text. */
export function findReplacing(db: D1Database, paths: string[]): Promise<Post[]> {
  const ids =
    'SELECT post_id FROM selvedge_places WHERE path IN (SELECT value FROM json_each(?)) AND replaces IS NOT NULL'
  return select(
    db,
    `'' AS content FROM ${POSTS} WHERE p.id IN (${ids}) AND NOT p.deleted`,
    JSON.stringify(paths),
  )
}

/** The paths of the files that an edit has made a draft, or has scheduled. */
export async function findWithdrawn(db: D1Database, now: number): Promise<Set<string>> {
  const statement = db.prepare(`SELECT path FROM selvedge_places CROSS JOIN selvedge_posts p ON p.id = post_id
    WHERE replaces IS NOT NULL AND NOT p.deleted AND (p.draft OR p.date > ?)`)
  return new Set((await statement.bind(now).all<{ path: string }>()).results.map(({ path }) => path))
}

/** The JSON of what is saved and not yet published. */
export function findChanges(db: D1Database, id: string): Promise<string | null> {
  return db.prepare('SELECT fields FROM selvedge_changes WHERE post_id = ?').bind(id).first('fields')
}

export async function findWhole(db: D1Database, ids: string[]): Promise<WholePost[]> {
  type Extras = RenderedContent & Record<'version' | 'inherited' | 'lists', string | null>
  // Details of an earlier revision are those of a post that the first release has saved since.
  const statement =
    db.prepare(`SELECT ${POST_COLUMNS}, content, html, excerpt, reading_time AS readingTime, d.inherited,
      iif(d.revision = p.revision, d.version, '') AS version, iif(d.revision != p.revision, '[]', d.lists) AS lists
    FROM ${POSTS} WHERE p.id IN (SELECT value FROM json_each(?))`)
  const { results } = await statement.bind(JSON.stringify(ids)).all<PostRow & Extras>()
  return results.map(({ html, excerpt, readingTime, version, inherited, lists, ...row }) => ({
    post: toPost(row),
    derived: {
      version: version ?? '',
      rendered: { html, excerpt, readingTime },
      inherited: JSON.parse(inherited ?? '{}'),
      lists: lists ? JSON.parse(lists) : [{ key: '', name: '' }, ...JSON.parse(row.tags)],
    },
  }))
}

export interface ListOptions {
  deleted: boolean
  limit: number
  /** The `next` of the page before. */
  cursor?: string
  withContent?: boolean
  /** The id of an actor, to list only what they made. */
  workOf?: string
}

export const CURSOR = /^(-?\d{1,16})_([\da-f]{1,32})$/

/** Newest first, drafts and scheduled posts among them. */
export async function listPosts(
  db: D1Database,
  { deleted, limit, cursor, withContent, workOf }: ListOptions,
): Promise<{ posts: Post[]; next: string | null }> {
  const [, date = Number.MAX_SAFE_INTEGER, id = ''] = CURSOR.exec(cursor ?? '') ?? []
  const rest = `${withContent ? 'content' : "'' AS content"} FROM ${POSTS}
    WHERE deleted = ?1 AND p.date <= ?2 AND (p.date < ?2 OR id > ?3) AND ${isWorkOf('?5', 'p.id')} ORDER BY p.date DESC, id LIMIT ?4`
  const posts = await select(db, rest, Number(deleted), Number(date), id, limit + 1, workOf ?? null)
  const last = posts.length > limit ? posts[limit - 1] : undefined
  return { posts: posts.slice(0, limit), next: last ? `${last.date ?? last.savedAt}_${last.id}` : null }
}

export interface Idempotency {
  key: string
  /** Of the request's body. */
  fingerprint: string
}

export async function findIdempotent(
  db: D1Database,
  key: string,
): Promise<{ fingerprint: string; id: string } | null> {
  return (await open(db))
    .prepare('SELECT fingerprint, post_id AS id FROM selvedge_idempotency WHERE key = ?')
    .bind(key)
    .first()
}
