import { publicFrom } from '../../core/posts/post-path.ts'
import { tagKey } from '../../core/posts/tags.ts'
import type { TagVersion } from '../cache/ports.ts'
import { open } from './database.ts'
import { isConflict } from './errors.ts'
import { recordHistory, type UrlStyle } from './history.ts'
import { commit, POSTS_TAG, postTag } from './versions.ts'

/** What an author decides about a post. Each revision keeps these. */
export interface PostFields {
  title: string
  content: string
  slug: string
  /** Null for a draft that takes its date when it is published. */
  date: number | null
  summary: string | null
  tags: string[]
  draft: boolean
}

export interface Post extends PostFields {
  id: string
  revision: number
  /** When its text last changed after it was published. */
  updated: number | null
  savedAt: number
  deleted: boolean
  /** A file, or Selvedge itself, has its URL. */
  shadowed: boolean
}

export interface RenderedContent {
  html: string
  excerpt: string
  readingTime: number
}

export interface Revision {
  revision: number
  savedAt: number
  title: string
  deleted: boolean
}

/** What stopped a write: another post has the slug, or another write got there first. */
export class WriteConflict extends Error {
  readonly over: 'slug' | 'revision' | 'idempotency key'

  constructor(over: WriteConflict['over']) {
    super(`Another write has taken this ${over}.`)
    this.over = over
  }
}

type Row = Omit<Post, 'tags' | 'draft' | 'deleted' | 'shadowed'> & {
  tags: string
  draft: number
  deleted: number
  shadowed: number
}

const COLUMNS =
  'id, slug, revision, draft, deleted, shadowed, iif(is_dated, date, NULL) AS date, updated, saved_at AS savedAt, title, tags, summary'

function toPost(row: Row): Post {
  const tags = JSON.parse(row.tags).map(({ name }: { name: string }) => name)
  return { ...row, tags, draft: row.draft === 1, deleted: row.deleted === 1, shadowed: row.shadowed === 1 }
}

export async function findPost(db: D1Database, id: string): Promise<Post | undefined> {
  const row = await (await open(db))
    .prepare(`SELECT ${COLUMNS}, content FROM selvedge_posts WHERE id = ?`)
    .bind(id)
    .first<Row>()
  return row ? toPost(row) : undefined
}

export interface ListOptions {
  deleted: boolean
  limit: number
  /** The `next` of the page before. */
  cursor?: string
  withContent?: boolean
}

export const CURSOR = /^(-?\d{1,16})_([\da-f]{1,32})$/

/** Newest first, drafts and scheduled posts among them. */
export async function listPosts(
  db: D1Database,
  { deleted, limit, cursor, withContent }: ListOptions,
): Promise<{ posts: Post[]; next: string | null }> {
  const [, date = Number.MAX_SAFE_INTEGER, id = ''] = CURSOR.exec(cursor ?? '') ?? []
  const statement = (await open(db)).prepare(`
    SELECT ${COLUMNS}, ${withContent ? 'content' : "'' AS content"} FROM selvedge_posts p
    WHERE deleted = ?1 AND p.date <= ?2 AND (p.date < ?2 OR id > ?3) ORDER BY p.date DESC, id LIMIT ?4`)
  const { results } = await statement.bind(Number(deleted), Number(date), id, limit + 1).all<Row>()
  const last = results.length > limit ? results[limit - 1] : undefined
  return {
    posts: results.slice(0, limit).map(toPost),
    next: last ? `${last.date ?? last.savedAt}_${last.id}` : null,
  }
}

/** Every slug that a post has had, public or not. */
export async function slugsOf(db: D1Database, id: string): Promise<string[]> {
  const statement = db.prepare(
    "SELECT DISTINCT fields ->> 'slug' AS slug FROM selvedge_revisions WHERE post_id = ?",
  )
  return (await statement.bind(id).all<{ slug: string }>()).results.map(({ slug }) => slug)
}

export async function listRevisions(db: D1Database, id: string): Promise<Revision[]> {
  const statement = db.prepare(
    'SELECT revision, saved_at AS savedAt, title, deleted FROM selvedge_revisions WHERE post_id = ? ORDER BY revision DESC LIMIT 200',
  )
  return (await statement.bind(id).all<Revision>()).results.map((row) => ({
    ...row,
    deleted: Boolean(row.deleted),
  }))
}

export async function findRevision(
  db: D1Database,
  id: string,
  revision: number,
): Promise<PostFields | undefined> {
  const fields = await db
    .prepare('SELECT fields FROM selvedge_revisions WHERE post_id = ? AND revision = ?')
    .bind(id, revision)
    .first<string>('fields')
  return fields ? JSON.parse(fields) : undefined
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

interface Write {
  post: Post
  rendered: RenderedContent
  before?: Post
  idempotency?: Idempotency
  style: UrlStyle
}

/** The post, its revision, its redirects and the bump of its tags are one transaction. */
export async function writePost(
  db: D1Database,
  { post, rendered, before, idempotency, style }: Write,
): Promise<TagVersion[]> {
  await open(db)
  const { id, revision, savedAt, title, content, slug, date, summary, tags, draft, deleted } = post
  const columns = {
    slug,
    revision,
    draft: Number(draft),
    deleted: Number(deleted),
    shadowed: Number(post.shadowed),
    is_dated: Number(date !== null),
    date: date ?? savedAt,
    updated: post.updated,
    saved_at: savedAt,
    reading_time: rendered.readingTime,
    title,
    tags: JSON.stringify(tags.map((name) => ({ key: tagKey(name), name }))),
    summary,
    excerpt: rendered.excerpt,
    html: rendered.html,
    content,
  }
  const names = Object.keys(columns)
  const upsert = before
    ? `UPDATE selvedge_posts SET ${names.map((name) => `${name} = ?`).join(', ')} WHERE id = ?`
    : `INSERT INTO selvedge_posts (${names.join(', ')}, id) VALUES (${names.map(() => '?').join(', ')}, ?)`
  const fields: PostFields = { title, content, slug, date, summary, tags, draft }
  const history = await recordHistory(db, post, before, style)
  const statements = [
    ...(idempotency
      ? [
          db
            .prepare('INSERT INTO selvedge_idempotency VALUES (?, ?, ?)')
            .bind(idempotency.key, idempotency.fingerprint, id),
        ]
      : []),
    // Two writes that began from one revision want the same key here, so exactly one commits.
    db
      .prepare('INSERT INTO selvedge_revisions VALUES (?, ?, ?, ?, ?, ?)')
      .bind(id, revision, savedAt, Number(deleted), title, JSON.stringify(fields)),
    db.prepare(upsert).bind(...Object.values(columns), id),
    ...history.statements,
  ]
  const isListed = (version: Post | undefined): boolean =>
    version !== undefined && Number.isFinite(publicFrom(version))
  const slugs = [slug, before?.slug ?? slug, ...history.slugs]
  try {
    return await commit(db, statements, [
      ...(isListed(post) || isListed(before) ? [POSTS_TAG] : []),
      ...slugs.map(postTag),
    ])
  } catch (error) {
    if (isConflict(error, 'selvedge_idempotency')) throw new WriteConflict('idempotency key')
    if (isConflict(error, 'selvedge_revisions')) throw new WriteConflict('revision')
    throw isConflict(error, 'selvedge_posts') ? new WriteConflict('slug') : error
  }
}
