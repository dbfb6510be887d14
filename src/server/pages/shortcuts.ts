import type { Context } from 'hono'
import type { PageCache } from '../cache/page-cache.ts'
import type { SiteEnv } from '../env.ts'
import { logsEveryRequest } from '../middleware/chain.ts'
import { requestIdOf } from '../middleware/headers.ts'
import { isDetoured } from '../middleware/site-middleware.ts'
import { respond } from './respond.ts'

const MAX_SHORTCUTS = 5000

/**
 * Answers a hit without running the chain, for URLs that none of the site's own middleware or routes match.
 * There the chain only adds the headers that are added here, and running it costs a fifth of a hit.
 */
export class Shortcuts {
  readonly #cache: PageCache
  readonly #keys = new Map<string, string>()

  constructor(cache: PageCache) {
    this.#cache = cache
  }

  /** Says that this request's URL is answered by that key of the cache, whoever asks. */
  offer(c: Context<SiteEnv>, key: string): void {
    // Of the handlers that match, our chain is 0. If ours at the end is 1, none of the site's stands between.
    if (c.req.routeIndex !== 1 || isDetoured(c) || logsEveryRequest(c)) return
    if (this.#keys.size >= MAX_SHORTCUTS) this.#keys.clear()
    this.#keys.set(c.req.url, key)
  }

  answer(request: Request): Response | undefined {
    const key = this.#keys.get(request.url)
    const served = key !== undefined && request.method === 'GET' ? this.#cache.peek(key) : undefined
    if (served?.entry.status !== 200) return undefined
    const { headers } = request
    return respond(headers, served.entry, served.state, requestIdOf(headers))
  }
}
