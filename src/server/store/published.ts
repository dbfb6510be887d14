import type { StoredQuery } from '../../core/posts/post-source.ts'
import { PATTERNS, type PatternUse } from './patterns.ts'
import { count, list, neighbour, nextDate, related, stamps, tags } from './reading/lists.ts'
import type { Planner, View } from './reading/plan.ts'
import { post, translations } from './reading/single.ts'

const PLANNERS = { list, stamps, count, tags, neighbour, related, nextDate, post, translations }

export interface Preparation {
  /** The fingerprint of the build that last prepared the database. */
  claims: string
  /** Whether some posts have yet to be derived again. */
  isBehind: number
}

export const PREPARATION = `SELECT value AS claims, EXISTS (SELECT 1 FROM selvedge_derivation) AS isBehind
  FROM selvedge_settings WHERE name = 'claims'`

/** Answers all that one pass of a render asked for, in one round trip. `claims` says whose view it was. */
export async function readPublished(
  db: D1Database,
  queries: StoredQuery[],
  view: View,
): Promise<Partial<Preparation> & { earlierPatterns: string[]; answers(): unknown[] }> {
  const plans = queries.map((query) =>
    (PLANNERS[query.kind] as Planner<typeof query.kind, unknown>)(query, view),
  )
  const [preparation, used, ...results] = await db.batch<PatternUse & Preparation>([
    db.prepare(PREPARATION),
    db.prepare(PATTERNS),
    ...plans.map(({ sql, values }) => db.prepare(sql).bind(...values)),
  ])
  const uses = used?.results ?? []
  return {
    ...preparation?.results[0],
    earlierPatterns: uses.map(({ pattern }) => pattern).filter((pattern) => pattern !== view.pattern),
    answers: () => plans.map(({ answer }, index) => answer(results[index]?.results ?? [], uses)),
  }
}
