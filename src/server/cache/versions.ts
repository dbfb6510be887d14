import type { Entry } from './entry.ts'
import type { Clock, RequestIO } from './ports.ts'
import { SingleFlight } from './single-flight.ts'
import { DATABASE, type Sources } from './sources.ts'

/** Bumping this tag outdates every page that has a tag, and in the isolate that bumps it, every page. */
export const EVERYTHING = '*'

const WRITES_A_READ = 32
const TAGS_REMEMBERED = 2000

/** The last write to each tag, as far back as it is known. Anything older counts as changed. */
class WriteLog {
  latest = 0
  #completeAfter = 0
  readonly #versions = new Map<string, number>()

  add(tag: string, version: number): void {
    if (this.#versions.size >= TAGS_REMEMBERED) {
      this.#versions.clear()
      this.forgetUpTo(this.latest)
    }
    this.#versions.set(tag, Math.max(version, this.#versions.get(tag) ?? 0))
    this.latest = Math.max(this.latest, version)
  }

  forgetUpTo(version: number): void {
    this.#completeAfter = Math.max(this.#completeAfter, version)
  }

  outdates({ tags, version }: Entry): boolean {
    if (version >= this.latest) return false
    const isNewer = (tag: string): boolean => (this.#versions.get(tag) ?? 0) > version
    return version < this.#completeAfter || isNewer(EVERYTHING) || tags.some(isNewer)
  }
}

/**
 * What this isolate knows of writes. All tags draw their versions from one rising sequence, so one query
 * for "what is newer than the last I saw" serves every page, and an entry needs to remember one number.
 */
export class Versions {
  /** Writes that this isolate took, which it must show at once. */
  readonly own = new WriteLog()
  /** Writes that were read from the database. */
  readonly seen = new WriteLog()
  /** By tag, what a render last read for the renders after it. */
  readonly recent = new Map<string, Pick<Entry, 'version' | 'checkedAt'> & { value: unknown }>()
  readonly #now: Clock
  readonly #sources: Sources
  readonly #reading: SingleFlight<void>
  #readAt = Number.NEGATIVE_INFINITY

  constructor(now: Clock, sources: Sources) {
    this.#now = now
    this.#sources = sources
    this.#reading = new SingleFlight(now)
  }

  /** Whatever is read from now on holds every write up to this version. */
  get current(): number {
    return Math.max(this.own.latest, this.seen.latest)
  }

  /** Asks the database unless it was asked within `interval`. Gives the time up to which `seen` is complete. */
  async catchUp(interval: number, io: RequestIO): Promise<number> {
    const { readVersions } = io
    const askedAt = this.#now()
    if (!readVersions) return askedAt
    const isRecent = (): boolean => this.#readAt > askedAt - interval || this.#readAt === askedAt
    // The first read may join one that began too long ago. A second read is always recent enough.
    for (let reads = 0; reads < 2 && !isRecent(); reads++) {
      await this.#reading.run('', io, async () => {
        // After a read was cut off, another request may have repeated it already.
        if (isRecent()) return
        const startedAt = this.#now()
        const writes = await this.#sources.call(DATABASE, io, () =>
          readVersions(this.seen.latest, WRITES_A_READ),
        )
        for (const { tag, version } of writes) this.seen.add(tag, version)
        this.seen.forgetUpTo(writes[WRITES_A_READ - 1]?.version ?? 0)
        this.#readAt = Math.max(this.#readAt, startedAt)
      })
    }
    return this.#readAt
  }
}
