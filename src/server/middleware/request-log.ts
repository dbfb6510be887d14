import type { Context, Next } from 'hono'
import type { SiteEnv } from '../env.ts'
import { log } from '../log.ts'

/**
 * One line a request. Cloudflare records every invocation already and a line costs a quarter of a cache hit,
 * so production keeps to errors and misses, unless `LOG_REQUESTS` is `all`.
 */
export function requestLog(isDevelopment: boolean): (c: Context<SiteEnv>, next: Next) => Promise<void> {
  return async (c, next) => {
    const startedAt = Date.now()
    await next()
    const { status, headers } = c.res
    const cache = headers.get('x-cache') ?? undefined
    const isRoutine = status < 400 && cache !== 'MISS'
    if (isRoutine && !isDevelopment && !logsEveryRequest(c)) return
    // The query is left out, because it often holds what a visitor would not want kept.
    log('request', {
      requestId: c.get('requestId'),
      method: c.req.method,
      path: c.req.path,
      status,
      cache,
      ms: Date.now() - startedAt,
    })
  }
}

export function logsEveryRequest(c: Context<SiteEnv>): boolean {
  return c.env?.LOG_REQUESTS === 'all'
}
