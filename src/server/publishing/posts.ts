import { isPublicAt, postPath } from '../../core/posts/post-path.ts'
import { linkTo, slugify } from '../../core/urls/paths.ts'
import { randomHex, sha256 } from '../auth/crypto.ts'
import { Refusal } from '../http/problem.ts'
import type { Site } from '../site.ts'
import {
  findIdempotent,
  findPost,
  findRevision,
  type Idempotency,
  type Post,
  type PostFields,
  type RenderedContent,
  WriteConflict,
  writePost,
} from '../store/posts.ts'
import { prepareDatabase } from '../store/prepare.ts'
import type { PostInput } from './input.ts'
import { renderContent } from './render-content.ts'

/** A write with no condition is tried again when another gets in between its read and its commit. */
const ATTEMPTS = 10
/** In milliseconds. Each wait is random up to a limit that doubles, so that the losers do not meet again. */
const FIRST_WAIT = 25
const LONGEST_WAIT = 1000

/** Whether the writer has seen this revision. */
export type Precondition = ((revision: number) => boolean) | undefined

export const STALE_REVISION = 412

/** Every change to a stored post, from the API and the editor alike. */
export class Posts {
  readonly db: D1Database
  readonly #site: Site
  readonly #rendered = new Map<string, RenderedContent>()

  private constructor(site: Site, db: D1Database) {
    this.#site = site
    this.db = db
  }

  static async open(site: Site, db: D1Database): Promise<Posts> {
    await prepareDatabase(db, site)
    return new Posts(site, db)
  }

  urlOf(post: PostFields): string {
    return linkTo(this.#pathOf(post), this.#site.bundle.settings.trailingSlash)
  }

  async get(id: string, { evenDeleted = false } = {}): Promise<Post> {
    const post = await findPost(this.db, id)
    if (!post) throw new Refusal(404, 'There is no such post.')
    if (post.deleted && !evenDeleted) throw new Refusal(404, 'This post is deleted. It can be restored.')
    return post
  }

  async revision(id: string, revision: number): Promise<PostFields> {
    const fields = Number.isSafeInteger(revision) ? await findRevision(this.db, id, revision) : undefined
    if (!fields) throw new Refusal(404, 'This post has no such revision.')
    return fields
  }

  /** What restoring a revision brings back. The post's date, and whether it is published, stay as they are. */
  async textOf(id: string, revision: number): Promise<Omit<PostFields, 'date' | 'draft'>> {
    const { title, content, slug, summary, tags } = await this.revision(id, revision)
    return { title, content, slug, summary, tags }
  }

  /** With a key, a repeat of the request gives the post that the first one made. */
  async create(input: PostInput, key?: string): Promise<{ post: Post; isRepeat: boolean }> {
    const idempotency =
      key === undefined ? undefined : { key, fingerprint: await sha256(JSON.stringify(input)) }
    const earlier = await this.#createdBy(idempotency)
    if (earlier) return { post: earlier, isRepeat: true }
    const id = randomHex(8)
    const blank: PostFields = {
      title: '',
      content: '',
      slug: slugFrom(input.title ?? '') || id,
      date: null,
      summary: null,
      tags: [],
      draft: false,
    }
    try {
      return {
        post: await this.#write(id, merge(blank, input), false, undefined, idempotency),
        isRepeat: false,
      }
    } catch (error) {
      const winner = error instanceof WriteConflict && (await this.#createdBy(idempotency))
      if (!winner) throw error
      return { post: winner, isRepeat: true }
    }
  }

  /** A field that is left out stays as it is. Null clears the summary, the tags, and a draft's date. */
  update(id: string, input: PostInput, precondition: Precondition): Promise<Post> {
    return this.#change(id, precondition, false, (post) => ({ fields: merge(post, input), deleted: false }))
  }

  delete(id: string, precondition: Precondition): Promise<Post> {
    return this.#change(id, precondition, false, (post) => ({ fields: post, deleted: true }))
  }

  /** Like `update`, and brings the post back if it is deleted. */
  restore(id: string, input: PostInput, precondition: Precondition): Promise<Post> {
    return this.#change(id, precondition, true, (post) => ({ fields: merge(post, input), deleted: false }))
  }

  async #change(
    id: string,
    precondition: Precondition,
    evenDeleted: boolean,
    change: (post: Post) => { fields: PostFields; deleted: boolean },
  ): Promise<Post> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      if (attempt > 0) await scheduler.wait(Math.random() * Math.min(FIRST_WAIT * 2 ** attempt, LONGEST_WAIT))
      const before = await this.get(id, { evenDeleted })
      if (precondition && !precondition(before.revision)) {
        throw new Refusal(
          STALE_REVISION,
          `This post has changed since it was read. It is now at revision ${before.revision}.`,
        )
      }
      const { fields, deleted } = change(before)
      try {
        return await this.#write(id, fields, deleted, before)
      } catch (error) {
        if (!(error instanceof WriteConflict)) throw error
      }
    }
    throw new Refusal(409, 'This post is being changed by many at once. Nothing was saved. Try again.', {
      headers: { 'retry-after': '1' },
    })
  }

  async #write(
    id: string,
    fields: PostFields,
    deleted: boolean,
    before?: Post,
    idempotency?: Idempotency,
  ): Promise<Post> {
    const rendered = await this.#render(fields.content, fields.content === before?.content)
    const now = Date.now()
    const date = fields.date ?? (fields.draft ? null : now)
    const { router, bundle, cache } = this.#site
    const shadowed = router.isTaken(this.#pathOf({ ...fields, date }))
    const taken = (owner: string): Refusal =>
      new Refusal(409, `The URL ${this.urlOf(fields)} belongs to ${owner}. Choose another slug.`, {
        errors: [{ field: 'slug', message: 'is taken' }],
      })
    if (shadowed && fields.slug !== before?.slug) throw taken("one of the site's files")

    const wasPublic = before !== undefined && isPublicAt({ ...before, deleted: false }, now)
    const isRewritten = wasPublic && (before.title !== fields.title || before.content !== fields.content)
    const post: Post = {
      ...fields,
      id,
      date,
      revision: (before?.revision ?? 0) + 1,
      updated: isRewritten ? now : (before?.updated ?? null),
      savedAt: now,
      deleted,
      shadowed,
    }
    const style = { pattern: router.postPattern, trailingSlash: bundle.settings.trailingSlash }
    try {
      cache.noteWrite(await writePost(this.db, { post, rendered, before, idempotency, style }))
    } catch (error) {
      throw error instanceof WriteConflict && error.over === 'slug' ? taken('another post') : error
    }
    return post
  }

  async #createdBy(idempotency: Idempotency | undefined): Promise<Post | undefined> {
    const earlier = idempotency && (await findIdempotent(this.db, idempotency.key))
    if (!earlier) return undefined
    if (earlier.fingerprint === idempotency.fingerprint) return this.get(earlier.id, { evenDeleted: true })
    throw new Refusal(422, 'This Idempotency-Key was used for another post.', {
      errors: [{ field: 'Idempotency-Key', message: 'was used for another post' }],
    })
  }

  /** Once for a request, however often its write is tried. */
  async #render(content: string, isStored: boolean): Promise<RenderedContent> {
    const rendered = this.#rendered.get(content) ?? (await renderContent(this.db, content, isStored))
    this.#rendered.set(content, rendered)
    return rendered
  }

  #pathOf(post: PostFields): string {
    return postPath(this.#site.router.postPattern, post)
  }
}

function slugFrom(title: string): string {
  return slugify(Array.from(title).slice(0, 80).join('')).replace(/^[\p{M}-]+/u, '')
}

/** A post keeps its slug and its date unless it is given new ones, so an edit never moves it by accident. */
function merge(post: PostFields, input: PostInput): PostFields {
  return {
    title: input.title ?? post.title,
    content: input.content ?? post.content,
    slug: input.slug ?? post.slug,
    date: input.date ?? (input.date === null && (input.draft ?? post.draft) ? null : post.date),
    summary: input.summary === undefined ? post.summary : input.summary,
    tags: input.tags === undefined ? post.tags : (input.tags ?? []),
    draft: input.draft ?? post.draft,
  }
}
