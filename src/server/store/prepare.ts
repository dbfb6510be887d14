import { patternUnder, postPath } from '../../core/posts/post-path.ts'
import type { Router } from '../../core/urls/router.ts'
import { open } from './database.ts'
import { followBuild } from './history.ts'
import { CLAIMS } from './published.ts'

/** The slugs that a build's files have taken. The fingerprint also changes with the version of Selvedge. */
export interface Claims {
  fingerprint: string
  slugs(): string[]
}

interface Build {
  claims: Claims
  router: Router
  bundle: { settings: { trailingSlash: boolean } }
}

/**
 * Migrates the schema, marks the stored posts whose URL is taken, and unmarks the rest. Whichever
 * request finds another build's marks does it, so that no list has to filter and every count stays right.
 */
export async function prepareDatabase(db: D1Database, { claims, router, bundle }: Build): Promise<void> {
  if ((await (await open(db)).prepare(CLAIMS).first('value')) === claims.fingerprint) return
  const taken = JSON.stringify([...claims.slugs(), ...(await reservedSlugs(db, router))])
  const now = Date.now()
  await db.batch([
    // A scheduled post that has come out keeps its feed id, even if a file hides it from now on.
    db
      .prepare(`UPDATE selvedge_feed_ids SET is_fixed = 1 WHERE NOT is_fixed AND post_id IN (SELECT id FROM selvedge_posts
        WHERE deleted = 0 AND draft + shadowed = 0 AND +date <= ? AND slug IN (SELECT value FROM json_each(?)))`)
      .bind(now, taken),
    db
      .prepare(
        'UPDATE selvedge_posts SET shadowed = 0 WHERE shadowed = 1 AND slug NOT IN (SELECT value FROM json_each(?))',
      )
      .bind(taken),
    db
      .prepare(
        'UPDATE selvedge_posts SET shadowed = 1 WHERE deleted = 0 AND shadowed = 0 AND slug IN (SELECT value FROM json_each(?))',
      )
      .bind(taken),
    ...followBuild(db, { pattern: router.postPattern, trailingSlash: bundle.settings.trailingSlash }, now),
    db.prepare("REPLACE INTO selvedge_settings VALUES ('claims', ?)").bind(claims.fingerprint),
  ])
}

/** Only at the root can a post meet Selvedge's own paths. They are no list, so each stored slug is tried. */
async function reservedSlugs(db: D1Database, router: Router): Promise<string[]> {
  if (router.postPattern !== patternUnder('/')) return []
  const statement = db.prepare('SELECT slug, date FROM selvedge_posts WHERE deleted = 0')
  const { results } = await statement.all<{ slug: string; date: number }>()
  return results.filter((post) => router.isTaken(postPath(router.postPattern, post))).map(({ slug }) => slug)
}
