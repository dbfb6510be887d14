import type { Context } from 'hono'
import type { SiteEnv } from './env.ts'
import { requireDatabase } from './http/problem.ts'
import { siteOf } from './site.ts'
import { commit } from './store/versions.ts'

/** Makes every page whose loader has one of these tags render again: here at once, elsewhere after `maxAge`. */
export async function purge<Env extends SiteEnv>(c: Context<Env>, tags: readonly string[]): Promise<void> {
  siteOf(c).cache.noteWrite(await commit(requireDatabase(c.env), [], [...tags]))
}
