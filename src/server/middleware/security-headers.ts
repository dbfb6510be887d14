import type { Context, Next } from 'hono'
import type { SiteEnv } from '../env.ts'
import { isComplete, PRIVATE, setHeader } from './response.ts'

export const SECURITY_HEADERS: Record<string, string> = {
  'referrer-policy': 'strict-origin-when-cross-origin',
  'strict-transport-security': 'max-age=15552000',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
}

const DEFAULTS = Object.entries({ ...SECURITY_HEADERS, 'cache-control': PRIVATE })

/** Adds the headers that a response lacks, and keeps whatever is one visitor's out of every cache. */
export async function securityHeaders(c: Context<SiteEnv>, next: Next): Promise<void> {
  await next()
  const { headers } = c.res
  if (!isComplete(c)) for (const [name, value] of DEFAULTS) if (!headers.has(name)) setHeader(c, name, value)
  if (c.get('identity') || headers.has('set-cookie')) setHeader(c, 'cache-control', PRIVATE)
}
