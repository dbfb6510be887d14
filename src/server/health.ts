import type { Context } from 'hono'
import type { SiteEnv } from './env.ts'
import { logError } from './log.ts'
import { ping } from './store/database.ts'

const PROBE_TIMEOUT = 5000

export async function deepHealth(c: Context<SiteEnv>, build: string): Promise<Response> {
  const { DB, MEDIA } = c.env
  const [d1, r2] = await Promise.all([probe('D1', DB && ping(DB)), probe('R2', MEDIA?.head('health'))])
  const isHealthy = d1 !== 'failed' && r2 !== 'failed'
  return c.json({ status: isHealthy ? 'ok' : 'failed', build, d1, r2 }, isHealthy ? 200 : 503)
}

async function probe(
  name: string,
  answer: Promise<unknown> | undefined,
): Promise<'ok' | 'failed' | 'unbound'> {
  if (!answer) return 'unbound'
  const { promise: timedOut, reject } = Promise.withResolvers<never>()
  const timer = setTimeout(() => reject(new Error('no answer')), PROBE_TIMEOUT)
  try {
    await Promise.race([answer, timedOut])
    return 'ok'
  } catch (error) {
    logError('health probe failed', error, { source: name })
    return 'failed'
  } finally {
    clearTimeout(timer)
  }
}
