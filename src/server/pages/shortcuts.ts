import type { Context } from 'hono'
import type { PageCache } from '../cache/page-cache.ts'
import type { SiteEnv } from '../env.ts'
import { logsEveryRequest } from '../middleware/chain.ts'
import { requestIdOf } from '../middleware/headers.ts'
import { markComplete } from '../middleware/response.ts'
import { isDetoured } from '../middleware/site-middleware.ts'
import { respond } from './respond.ts'

const MAX_SHORTCUTS = 5000

interface Shortcut {
  key: string
  /** As the handlers were matched to it. */
  path: string
  /** None of the site's own middleware or routes match, so the chain would only add what `respond` does. */
  skipsChain: boolean
}

/** Remembers which key of the cache answers a URL, so that a hit needs no routing, and often no chain. */
export class Shortcuts {
  readonly #cache: PageCache
  readonly #byUrl = new Map<string, Shortcut>()

  constructor(cache: PageCache) {
    this.#cache = cache
  }

  /** Says that this request's URL is answered by that key. One that `varies` depends on what middleware chose. */
  offer(c: Context<SiteEnv>, key: string, varies: boolean): void {
    // Of the handlers that match, our chain is 0. If ours at the end is 1, none of the site's stands between.
    const isAlone = c.req.routeIndex === 1
    if (isDetoured(c) || (varies && !isAlone)) return
    if (this.#byUrl.size >= MAX_SHORTCUTS) this.#byUrl.clear()
    this.#byUrl.set(c.req.url, { key, path: c.req.path, skipsChain: isAlone && !logsEveryRequest(c) })
  }

  /** A hit, without running the chain. */
  answer(request: Request): Response | undefined {
    const shortcut = this.#byUrl.get(request.url)
    return shortcut?.skipsChain ? this.#hit(request, shortcut.key) : undefined
  }

  /** A hit, once the site's own middleware has let the request through. */
  afterMiddleware(c: Context<SiteEnv>): Response | undefined {
    const { raw, path } = c.req
    const shortcut = this.#byUrl.get(raw.url)
    const response = shortcut?.path === path ? this.#hit(raw, shortcut.key, c.get('requestId')) : undefined
    return response && markComplete(c, response)
  }

  #hit(request: Request, key: string, requestId?: string): Response | undefined {
    const served = request.method === 'GET' ? this.#cache.peek(key) : undefined
    if (served?.entry.status !== 200) return undefined
    const { headers } = request
    return respond(headers, served.entry, served.state, requestId ?? requestIdOf(headers))
  }
}
