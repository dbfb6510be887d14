import { log, logError } from '../log.ts'
import type { Entry } from './entry.ts'
import type { Clock, RequestIO, TagVersion } from './ports.ts'
import { Recorder } from './recorder.ts'
import { SingleFlight } from './single-flight.ts'
import { backOff, DATABASE, Sources } from './sources.ts'
import { type LocalEntry, Tiers } from './tiers.ts'
import { Versions } from './versions.ts'

export type CacheState = 'HIT' | 'STALE' | 'MISS' | 'BYPASS'
export type Rendered = Pick<Entry, 'status' | 'headers' | 'body'>

export interface Served {
  entry: Entry
  state: CacheState
}

export interface Job {
  key: string
  /** For the log. */
  path: string
  /** Visitors decide how many such keys there are, as with a query value. */
  isOpenEnded: boolean
  render(recorder: Recorder): Promise<Rendered>
}

/** In seconds. */
export interface Policy {
  maxAge: number
  stale: number
  staleIfError: number
}

const NEVER = Number.POSITIVE_INFINITY
const MONTH = 30 * 86_400_000

/** One isolate's page cache. docs/how-it-works/caching.md states what it promises. */
export class PageCache {
  readonly #counts = {
    memoryHits: 0,
    cacheApiHits: 0,
    stale: 0,
    misses: 0,
    revalidations: 0,
    revalidationErrors: 0,
  }
  /** In milliseconds. */
  readonly #policy: Policy
  readonly #now: Clock
  readonly #tiers: Tiers
  readonly #sources: Sources
  readonly #versions: Versions
  readonly #flights: SingleFlight<Entry>

  constructor({ maxAge, stale, staleIfError }: Policy, now: Clock = () => Date.now()) {
    this.#policy = { maxAge: maxAge * 1000, stale: stale * 1000, staleIfError: staleIfError * 1000 }
    this.#now = now
    this.#tiers = new Tiers(now, (entry) => Math.max(1000, Math.min(MONTH, this.#usableUntil(entry) - now())))
    this.#sources = new Sources(now)
    this.#versions = new Versions(now, this.#sources)
    this.#flights = new SingleFlight(now)
  }

  get stats(): Record<string, number> {
    return { ...this.#counts, ...this.#tiers.usage }
  }

  /** What can be served from memory with no work at all: a fresh entry, or a stale one that is being renewed. */
  peek(key: string): Served | undefined {
    const entry = this.#tiers.peek(key)?.entry
    if (!entry || this.#isOutdated(entry)) return undefined
    const overdue = this.#now() - this.#dueAt(entry)
    if (overdue >= 0)
      return overdue < this.#policy.stale && this.#isUpdating(key) ? this.#stale(entry) : undefined
    this.#counts.memoryHits++
    return { entry, state: 'HIT' }
  }

  async get(job: Job, io: RequestIO): Promise<Served> {
    const inMemory = this.#tiers.inMemory(job.key, io)
    const local =
      inMemory ??
      (this.#isUpdating(job.key) ? undefined : await this.#tiers.fromShared(job.key, job.isOpenEnded, io))
    const now = this.#now()

    if (local && !this.#isOutdated(local.entry)) {
      const { entry } = local
      const overdue = now - this.#dueAt(entry)
      if (overdue < 0) {
        this.#counts[inMemory ? 'memoryHits' : 'cacheApiHits']++
        return { entry, state: 'HIT' }
      }
      const isBackingOff = now < local.retryAt && now < this.#usableUntil(entry)
      if (overdue < this.#policy.stale || isBackingOff) {
        if (!isBackingOff && !this.#isUpdating(job.key)) this.#update(job, local, io).catch(() => {})
        return this.#stale(entry)
      }
    }

    try {
      const entry = await this.#update(job, local, io)
      this.#counts.misses++
      return { entry, state: 'MISS' }
    } catch (error) {
      if (local && this.#now() < this.#usableUntil(local.entry)) return this.#stale(local.entry)
      throw error
    }
  }

  /** For a page that is rendered and not kept. Its sources still have their timeouts and breakers. */
  uncachedRecorder(io: RequestIO): Recorder {
    return new Recorder(io, this.#sources, this.#versions, this.#now())
  }

  /** Call this once a write has committed, and before answering it. */
  noteWrite(writes: TagVersion[]): void {
    for (const { tag, version } of writes) this.#versions.own.add(tag, version)
    this.#sources.recover(DATABASE.name)
  }

  #stale(entry: Entry): Served {
    this.#counts.stale++
    return { entry, state: 'STALE' }
  }

  /** Known to be out of date. It is served only if a new render fails. */
  #isOutdated(entry: Entry): boolean {
    return (
      (entry.expiresAt !== undefined && this.#now() >= entry.expiresAt) || this.#versions.own.outdates(entry)
    )
  }

  #dueAt({ tags, checkedAt, renderedAt, lifetime = NEVER }: Entry): number {
    return Math.min(tags.length > 0 ? checkedAt + this.#policy.maxAge : NEVER, renderedAt + lifetime)
  }

  #usableUntil(entry: Entry): number {
    return (
      Math.min(this.#dueAt(entry), entry.expiresAt ?? NEVER) +
      Math.max(this.#policy.stale, this.#policy.staleIfError)
    )
  }

  /** Includes the latest write, so that a request after a write never joins a render from before it. */
  #flightKey(key: string): string {
    return `${this.#versions.own.latest} ${key}`
  }

  #isUpdating(key: string): boolean {
    return this.#flights.isRunning(this.#flightKey(key))
  }

  async #update(job: Job, local: LocalEntry | undefined, io: RequestIO): Promise<Entry> {
    const askedAt = this.#now()
    const fly = (): Promise<Entry> =>
      this.#flights.run(this.#flightKey(job.key), io, () =>
        local ? this.#revalidate(job, local, io) : this.#render(job, local, io),
      )
    const entry = await fly()
    // The flight that was joined may have begun before a scheduled post appeared, or too long ago.
    const isTooOld =
      askedAt >= (entry.expiresAt ?? NEVER) || askedAt > this.#dueAt(entry) + this.#policy.stale
    return isTooOld ? fly() : entry
  }

  async #revalidate(job: Job, local: LocalEntry, io: RequestIO): Promise<Entry> {
    this.#counts.revalidations++
    try {
      const isCurrent = await this.#check(job, local, io)
      const entry = isCurrent ? local.entry : await this.#render(job, local, io)
      if (!isCurrent) log('revalidated', { path: job.path })
      return entry
    } catch (error) {
      this.#counts.revalidationErrors++
      local.retryAt =
        this.#now() +
        backOff(
          ++local.failures,
          Math.max(1000, Math.min(this.#policy.maxAge, local.entry.lifetime ?? NEVER)),
        )
      logError('revalidation failed', error, { path: job.path, failures: local.failures })
      throw error
    }
  }

  /** Renews the entry if nothing that it read has changed. */
  async #check(job: Job, local: LocalEntry, io: RequestIO): Promise<boolean> {
    const { entry } = local
    if (this.#isOutdated(entry) || this.#now() >= entry.renderedAt + (entry.lifetime ?? NEVER)) return false
    const checkedAt = await this.#versions.catchUp(this.#policy.maxAge, io)
    if (this.#versions.seen.outdates(entry)) return false
    entry.checkedAt = Math.max(entry.checkedAt, checkedAt)
    entry.version = Math.max(entry.version, this.#versions.seen.latest)
    local.failures = 0
    // The Cache API's copy is renewed now and then, so that a new isolate can serve it at once.
    if (entry.checkedAt - (local.sharedAt ?? 0) > this.#policy.stale / 2)
      this.#tiers.share(job.key, local, io)
    return true
  }

  async #render(job: Job, previous: LocalEntry | undefined, io: RequestIO): Promise<Entry> {
    const renderedAt = this.#now()
    const recorder = new Recorder(io, this.#sources, this.#versions, renderedAt, this.#policy.maxAge)
    const rendered = await job.render(recorder)
    const { tags, version, checkedAt, lifetime, expiresAt } = recorder
    const times = { renderedAt, checkedAt, lifetime, expiresAt }
    const entry = { ...rendered, ...times, tags: [...tags], version }
    this.#tiers.store(job.key, entry, job.isOpenEnded, previous, io)
    return entry
  }
}
