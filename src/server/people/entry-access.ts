// Holds one actor to their role wherever an entry is read or saved, and records what they do.

import { isPublicAt, postPath } from '../../core/posts/post-path.ts'
import { isAdminPath } from '../../core/urls/paths.ts'
import {
  type Actor,
  type EntryAction,
  type EntryFacts,
  leastRoleFor,
  may,
  OWNER,
  OWNER_NAME,
  onlyWorkOf,
  type SiteAction,
} from '../auth/roles.ts'
import { Refusal } from '../http/problem.ts'
import type { PostInput } from '../publishing/input.ts'
import { NO_SUCH_POST, type Sight, type Writer } from '../publishing/posts.ts'
import type { Change } from '../publishing/save.ts'
import { languageTaken } from '../publishing/translations.ts'
import type { Site } from '../site.ts'
import { type Action, isOwnWork, listWork, recordActivity, recordWork } from '../store/people/activity.ts'
import { findPerson } from '../store/people/people.ts'
import { endReview } from '../store/people/reviews.ts'
import { findPost, findWithdrawn, type Post } from '../store/posts.ts'

export function requireAction(actor: Actor, action: SiteAction): void {
  if (!may(actor, action))
    throw new Refusal(403, `That takes the role ${leastRoleFor(action)}, and yours is ${actor.role}.`)
}

export class EntryAccess implements Writer {
  readonly #site: Site
  readonly #db: D1Database
  readonly #actor: Actor

  constructor(site: Site, db: D1Database, actor: Actor) {
    this.#site = site
    this.#db = db
    this.#actor = actor
  }

  /** An entry that the actor may not read is one that does not exist. */
  async require(action: EntryAction, post: Post): Promise<void> {
    if (may(this.#actor, 'seeAll')) return
    const facts = await this.#factsOf(post)
    if (!may(this.#actor, 'read', facts)) throw new Refusal(404, NO_SUCH_POST)
    this.#check(action, facts)
  }

  /** Their own, and what the site's own lists would name. */
  async sight(): Promise<Sight> {
    const workOf = onlyWorkOf(this.#actor)
    if (workOf === undefined) return { hasPost: () => true, hasFile: () => true }
    const now = Date.now()
    const [own, withdrawn] = await Promise.all([listWork(this.#db, workOf), findWithdrawn(this.#db, now)])
    return {
      workOf,
      hasPost: (post) =>
        own.has(post.id) || (isPublicAt(post, now) && !post.shadowed && !post.fields.unlisted),
      hasFile: ({ path, date = 0, draft, unlisted }) =>
        date <= now && !draft && !unlisted && !isAdminPath(path) && !withdrawn.has(path),
    }
  }

  requireFiles(): void {
    requireAction(this.#actor, 'editFiles')
  }

  async requireSave({ before, fields, deleted, isUnseen }: Change): Promise<void> {
    if (fields.replaces) this.requireFiles()
    // Unpublished changes leave the site as it is.
    if (before && isUnseen) return this.require('open', before)
    if (before) await this.require('change', before)
    if (!fields.draft && !deleted) this.#check('publish', { ...this.#ownDraft(), isDraft: false })
  }

  async withinSight<T>({ before, fields }: Change, work: () => Promise<T>): Promise<T> {
    if (may(this.#actor, 'seeAll')) return work()
    if (before) await this.require('open', before)
    const { translationOf } = fields
    const original =
      translationOf && translationOf !== before?.translationOf && (await findPost(this.#db, translationOf))
    if (original) await this.require('read', original)
    return work().catch((error) => {
      // The message names the other translation, which may be someone's draft.
      const isTaken = error instanceof Refusal && error.status === 409 && error.errors?.[0]?.field === 'lang'
      throw isTaken ? languageTaken('another post') : error
    })
  }

  /** Programs have no byline, and nor has an owner who has chosen no name. */
  async byline(): Promise<string | undefined> {
    const { id, name } = this.#actor
    if (/^(token|jwt)/.test(id)) return undefined
    const chosen = id === OWNER ? (await findPerson(this.#db, id))?.name : name
    return chosen === OWNER_NAME ? undefined : chosen
  }

  async signed(input: PostInput): Promise<PostInput> {
    const { fields, translationOf, replaces } = input
    // A translation takes its original's, and an edited file keeps its own.
    const author = !translationOf && !replaces && !fields?.author && !fields?.authors && (await this.byline())
    return author ? { ...input, fields: { ...fields, author } } : input
  }

  ownKey(key: string): string {
    return may(this.#actor, 'seeAll') ? key : `${this.#actor.id} ${key}`
  }

  statementsFor(post: Post, change: Change): D1PreparedStatement[] {
    const { before, changes } = change
    const isSettled = post.deleted || (!post.draft && (before?.draft || changes === null))
    const [db, actor, action] = [this.#db, this.#actor, actionOf(post, change)]
    const { id, revision, title } = post
    return [
      recordActivity(db, actor, { action, postId: id, revision, subject: title }),
      // The owner will always see everything. An edited file stays the site's, whatever its editor's role becomes.
      ...(before || actor.id === OWNER || post.replaces ? [] : [recordWork(db, actor.id, id)]),
      ...(before && isSettled ? [endReview(db, id)] : []),
    ]
  }

  #check(action: EntryAction, facts: EntryFacts): void {
    if (may(this.#actor, action, facts)) return
    const reason =
      facts.createdBy !== this.#actor.id
        ? "This post is someone else's. Only they or an editor can open or change it."
        : action === 'publish'
          ? 'A contributor cannot publish. Save it as a draft, and submit it for review.'
          : 'A contributor cannot change a published post. Submit your changes for review.'
    throw new Refusal(403, reason)
  }

  #ownDraft(): EntryFacts {
    return { createdBy: this.#actor.id, isDraft: true, isPublic: false }
  }

  async #factsOf(post: Post): Promise<EntryFacts> {
    const isOwn = await isOwnWork(this.#db, this.#actor.id, post.id)
    const isPublic = !isOwn && (await this.#isPublic(post))
    return { createdBy: isOwn ? this.#actor.id : null, isDraft: post.draft, isPublic }
  }

  async #isPublic(post: Post): Promise<boolean> {
    if (post.shadowed || !isPublicAt(post, Date.now())) return false
    const path = postPath(this.#site.router.postPattern, post)
    const [found = {}] = await this.#site.readStored<'post'>(this.#db, [{ kind: 'post', path }])
    return 'record' in found && !this.#site.middleware.hides(found.record)
  }
}

function actionOf(post: Post, { before, changes, isUnseen }: Change): Action {
  if (isUnseen) return changes ? 'proposed' : 'discarded'
  if (post.deleted) return 'deleted'
  if (before?.deleted) return 'restored'
  if (post.draft) return before && !before.draft ? 'unpublished' : 'drafted'
  if (before && !before.draft) return 'changed'
  return isPublicAt(post, Date.now()) ? 'published' : 'scheduled'
}
