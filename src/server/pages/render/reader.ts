import type { Edits } from '../../../core/entries/edits.ts'
import type { BodyLocation, PostRecord } from '../../../core/posts/catalog.ts'
import type { PostSource, StoredQueries, StoredQuery } from '../../../core/posts/post-source.ts'
import type { Publication } from '../../../core/posts/publication.ts'
import type { SiteData } from '../../../core/site-data.ts'
import type { Router } from '../../../core/urls/router.ts'
import type { Recorder } from '../../cache/recorder.ts'
import { DATABASE, type Source } from '../../cache/sources.ts'
import type { Bindings } from '../../env.ts'
import { privateAsset } from '../../http/private-asset.ts'
import { EDITS_TAG, PEOPLE_TAG, POSTS_TAG, postTag } from '../../store/versions.ts'
import { BodyFiles } from './body-files.ts'

const ASSETS: Source = { name: 'ASSETS', timeout: 5000 }

/** Each pass is one query, so this also keeps a render far inside the free plan's 50. */
const MAX_PASSES = 12

export interface ReaderSite {
  bundle: SiteData
  router: Router
  publication: Pick<Publication, 'edits'>
  /** Answers the queries, in their order. */
  readStored(db: D1Database, queries: StoredQuery[], now: number): Promise<unknown[]>
}

/** Loads what one render asks for: stored posts from D1, and Markdown bodies from the private assets. */
export class Reader implements PostSource {
  readonly now = Date.now()
  readonly #site: ReaderSite
  readonly #assets: Fetcher
  readonly #db: D1Database | undefined
  readonly #recorder: Recorder
  readonly #answers = new Map<string, unknown>()
  readonly #files: BodyFiles
  #edits: Edits | undefined
  #mayRecall = true
  readonly #wantedAnswers = new Map<string, StoredQuery>()

  constructor(site: ReaderSite, { ASSETS, DB }: Pick<Bindings, 'ASSETS' | 'DB'>, recorder: Recorder) {
    this.#site = site
    this.#assets = ASSETS
    this.#db = DB
    this.#recorder = recorder
    this.#files = new BodyFiles(site.bundle.catalog, (name) => this.#fetchAsset(name))
  }

  get hasStore(): boolean {
    return this.#db !== undefined
  }

  /** Whether this render has read any stored post. */
  get hasStoredPosts(): boolean {
    return [...this.#answers.values()]
      .flat()
      .some((answer) => 'path' in Object(answer) || 'record' in Object(answer))
  }

  stored<Kind extends keyof StoredQueries>(
    kind: Kind,
    query: StoredQueries[Kind][0],
  ): StoredQueries[Kind][1] | undefined {
    if (!this.#db) return undefined
    if (
      kind !== 'post' &&
      kind !== 'nextDate' &&
      kind !== 'edits' &&
      kind !== 'upload' &&
      kind !== 'profiles'
    ) {
      this.expireAt(this.stored('nextDate', {}) ?? undefined)
      this.needOwnEdits()
    }
    const key = kind + JSON.stringify(query)
    if (!this.#answers.has(key)) this.#wantedAnswers.set(key, { kind, ...query } as StoredQuery)
    return this.#answers.get(key) as StoredQueries[Kind][1] | undefined
  }

  /** Without the database, a replaced file shows its own text, and one that was taken off the site stays off. */
  edits(): Edits {
    const known = this.#site.publication.edits
    if (this.#db) this.#edits ??= this.#recallEdits() ?? this.#readEdits()
    else if (known.hasPlaces)
      this.#edits ??= {
        ...known,
        pages: [],
        files: new Map([...known.files].filter(([, { opensAt }]) => opensAt > this.now)),
      }
    return this.#edits ?? known
  }

  /**
   * Call this before merging stored entries with files. Another render's edits may be older than those entries, and an
   * edited file would then show twice, or not at all.
   */
  needOwnEdits(): void {
    if (!this.#mayRecall) return
    this.#mayRecall = false
    if (this.#edits) this.#edits = this.#readEdits()
  }

  #recallEdits(): Edits | undefined {
    return this.#mayRecall ? this.#recorder.recall<Edits>(EDITS_TAG) : undefined
  }

  #readEdits(): Edits | undefined {
    const edits = this.stored('edits', {})
    if (edits) this.#recorder.remember(EDITS_TAG, edits)
    return edits
  }

  /** Takes this for the public post at its path, whatever the database holds. */
  assume({ record, html, markdown = '' }: { record: PostRecord; html: string; markdown?: string }): void {
    const { path } = record
    this.#answers.set(`post${JSON.stringify({ path })}`, { record, html })
    this.#answers.set(`post${JSON.stringify({ path, asMarkdown: true })}`, { record, html: markdown })
  }

  fileBody([file, start, end]: BodyLocation): string | undefined {
    const bytes = this.#files.get(file)
    return bytes && new TextDecoder().decode(bytes.subarray(start, end))
  }

  affordBodies(files: number[], spent: number): Set<number> {
    return this.#files.afford(files, spent)
  }

  expireAt(time: number | undefined): void {
    if (time !== undefined) this.#recorder.expireAt(time)
  }

  /** Whether all that has been asked for is loaded. */
  get isComplete(): boolean {
    return this.#wantedAnswers.size === 0 && this.#files.isComplete
  }

  /** Runs `draw` until it has asked for nothing that is not loaded. */
  async settle<T>(draw: () => T): Promise<T> {
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      try {
        const result = draw()
        if (this.isComplete) return result
      } catch (error) {
        if (this.isComplete) throw error
      }
      await Promise.all([
        this.#loadAnswers(),
        // They share one timeout, since a timer costs half as much as a fetch.
        this.#files.isComplete || this.#recorder.readFixed(ASSETS, () => this.#files.load()),
      ])
    }
    throw new Error(`This page follows posts from one to the next more than ${MAX_PASSES} times.`)
  }

  async #loadAnswers(): Promise<void> {
    const db = this.#db
    const wanted = [...this.#wantedAnswers]
    if (!db || wanted.length === 0) return
    const { router } = this.#site
    const queries = wanted.map(([, query]) => query)
    // Every write bumps the tag for lists, so it covers the bodies that a list shows too.
    const hasList = this.#recorder.tags.has(POSTS_TAG)
    const tags = queries.flatMap((query) => {
      if (query.kind === 'edits') return EDITS_TAG
      // An upload never changes.
      if (query.kind === 'upload') return []
      if (query.kind === 'profiles') return PEOPLE_TAG
      const slug = query.kind === 'post' && !hasList ? router.storedSlug(query.path) : undefined
      return slug === undefined ? POSTS_TAG : postTag(slug)
    })
    const answers = await this.#recorder.read(DATABASE, tags, () =>
      this.#site.readStored(db, queries, this.now),
    )
    for (const [index, [key]] of wanted.entries()) this.#answers.set(key, answers[index])
    this.#wantedAnswers.clear()
  }

  /** One of the private assets. */
  asset(name: string): Promise<ArrayBuffer> {
    return this.#recorder.readFixed(ASSETS, () => this.#fetchAsset(name))
  }

  async #fetchAsset(name: string): Promise<ArrayBuffer> {
    return (await privateAsset(this.#assets, name)).arrayBuffer()
  }
}
