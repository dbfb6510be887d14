import type { Context, Next } from 'hono'
import { inBackground } from '../http/background.ts'
import { isRead } from '../http/methods.ts'
import { logError } from '../log.ts'
import { advanceMerge } from '../store/search/merge.ts'

/** Tidies the index once a write has been answered, so that no save waits for it or fails with it. */
export async function mergeAfterWrites(c: Context, next: Next): Promise<void> {
  await next()
  if (isRead(c) || c.res.status >= 400 || !c.get('identity')) return
  const merge = async (): Promise<void> => {
    await scheduler.wait(1)
    await advanceMerge(c.env.DB)
  }
  inBackground(
    c,
    merge().catch((error) =>
      logError('merging the search index failed', error, { requestId: c.get('requestId') }),
    ),
  )
}
