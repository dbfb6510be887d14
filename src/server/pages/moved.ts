import type { Context } from 'hono'
import { slugIn } from '../../core/posts/post-path.ts'
import type { SiteEnv } from '../env.ts'
import { logError } from '../log.ts'
import type { Site } from '../site.ts'
import { Reader } from './render/reader.ts'
import { produce } from './through-cache.ts'
import { visitOf } from './visit.ts'

/**
 * Where the stored post went that had this path under an earlier pattern. An isolate learns the earlier
 * patterns with its first read of the database, and from then on a path that fits none costs no query.
 */
export async function movedPost(site: Site, c: Context<SiteEnv>, path: string): Promise<string | undefined> {
  const { router, cache } = site
  if (!c.env?.DB || router.storedSlug(path)) return undefined
  if (!router.earlierPatterns) {
    const reader = new Reader(site, c.env, cache.passingRecorder(visitOf(c)))
    await reader
      .settle(() => reader.stored('nextDate', {}))
      .catch((error) => logError('earlier URLs unknown', error, { requestId: c.get('requestId') }))
  }
  if (!router.earlierPatterns?.some((pattern) => slugIn(pattern, path))) return undefined
  const { page } = await produce(site, c, { kind: 'stored post' }, path)
  return page instanceof Response ? undefined : page.headers.location
}
