import type { RequestIO } from './ports.ts'
import type { Source, Sources } from './sources.ts'
import type { Versions } from './versions.ts'

/** Records what a render reads, so that the cache knows which writes outdate its page. */
export class Recorder {
  readonly tags = new Set<string>()
  version: number
  /** When all that it read was last known to be current. */
  checkedAt: number
  lifetime: number | undefined
  expiresAt: number | undefined
  readonly #io: RequestIO
  readonly #sources: Sources
  readonly #versions: Versions
  /** Undefined for a render that will not be kept, and so needs no version. */
  readonly #interval: number | undefined
  #isVersionFixed = false

  constructor(io: RequestIO, sources: Sources, versions: Versions, now: number, interval?: number) {
    this.#io = io
    this.#sources = sources
    this.#versions = versions
    this.#interval = interval
    this.version = versions.current
    this.checkedAt = now
  }

  /** Reads from a source. A later write to any of these tags outdates the page. */
  async read<T>(
    source: Source,
    tags: readonly string[],
    read: (signal: () => AbortSignal) => T | Promise<T>,
  ): Promise<T> {
    for (const tag of tags) this.tags.add(tag)
    const isFirst = !this.#isVersionFixed
    this.#isVersionFixed = true
    // The version is fixed before the first read, so a write that lands during the render counts as newer.
    if (isFirst && tags.length > 0 && this.#interval !== undefined) {
      // An old version only costs one render too many, so a failure here need not fail the page.
      await this.#versions.catchUp(this.#interval, this.#io).catch(() => {})
      this.version = this.#versions.current
    }
    return this.#sources.call(source, this.#io, read)
  }

  /** Offers what this render has read under one tag to the renders that follow it. */
  remember(tag: string, value: unknown): void {
    this.#versions.recent.set(tag, { value, version: this.version, checkedAt: this.checkedAt })
  }

  /**
   * What another render remembered, if no write is known of since. This page then counts as no newer than that one,
   * so it is checked as soon. A render that is not kept always reads for itself.
   */
  recall<T>(tag: string): T | undefined {
    const recent = this.#versions.recent.get(tag)
    if (!this.#interval || recent?.version !== this.#versions.current) return undefined
    if (this.checkedAt - recent.checkedAt >= this.#interval) return undefined
    this.tags.add(tag)
    this.#isVersionFixed = true
    this.checkedAt = Math.min(this.checkedAt, recent.checkedAt)
    return recent.value as T
  }

  /** Reads what only a deploy can change. */
  readFixed<T>(source: Source, read: () => Promise<T>): Promise<T> {
    return this.#sources.call(source, this.#io, read)
  }

  expireAt(time: number): void {
    this.expiresAt = Math.min(time, this.expiresAt ?? time)
  }
}
