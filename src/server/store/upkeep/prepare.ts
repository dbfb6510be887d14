import { patternUnder, postPath, type Slugged } from '../../../core/posts/post-path.ts'
import { isReserved } from '../../../core/urls/router.ts'
import type { Site } from '../../site.ts'
import { open } from '../database.ts'
import { followBuild, styleOf } from '../history.ts'
import { PREPARATION, type Preparation } from '../published.ts'

interface Suspect {
  id: string
  revision: number
  slug: string
  date: number
  shadowed: number
}

/**
 * Migrates the schema, marks the stored posts whose URL is taken, and unmarks the rest. Whichever
 * request finds another build's marks does it, so that no list has to filter and every count stays right.
 * `outdate` gives the statements that mark what this build would derive differently.
 */
export async function prepareDatabase(
  db: D1Database,
  site: Site,
  outdate: () => Promise<D1PreparedStatement[]>,
): Promise<void> {
  const found = await (await open(db)).prepare(PREPARATION).first<Preparation>()
  if (found?.claims === site.claims.fingerprint) return site.backlog.note(found.isBehind)
  const mismarked = (await suspectsOf(db, site)).filter(
    (post) => isShadowed(site, post) !== (post.shadowed === 1),
  )
  // A post that has been saved since was marked by that save.
  const among = `(id, revision) IN (SELECT value ->> 0, value ->> 1 FROM json_each(?1))`
  const keys = JSON.stringify(mismarked.map(({ id, revision }) => [id, revision]))
  const now = Date.now()
  const results = await db.batch<Preparation>([
    // A scheduled post that has come out keeps its feed id, even if a file hides it from now on.
    db
      .prepare(`UPDATE selvedge_feed_ids SET is_fixed = 1 WHERE NOT is_fixed AND post_id IN (SELECT id FROM selvedge_posts
        WHERE ${among} AND draft + deleted + shadowed = 0 AND +date <= ?2)`)
      .bind(keys, now),
    db
      .prepare(`UPDATE selvedge_posts SET shadowed = NOT shadowed WHERE ${among}
      AND shadowed = (id IN (SELECT value FROM json_each(?2)))`)
      .bind(keys, JSON.stringify(mismarked.filter(({ shadowed }) => shadowed).map(({ id }) => id))),
    ...followBuild(db, styleOf(site.bundle.settings), now),
    ...(await outdate()),
    db.prepare("REPLACE INTO selvedge_settings VALUES ('claims', ?)").bind(site.claims.fingerprint),
    db.prepare(PREPARATION),
  ])
  site.backlog.note(results.at(-1)?.results[0]?.isBehind)
}

/** Whether something else has the post's URL, or the site no longer has its language. */
export function isShadowed({ router, claims }: Site, post: Slugged & { date: number | null }): boolean {
  const path = postPath(router.postPattern, post)
  return router.isTaken(path) || claims.routes.includes(path) || router.storedSlug(path) === undefined
}

/** The posts that are marked, and those that may have to be. */
async function suspectsOf(db: D1Database, { router, claims, bundle }: Site): Promise<Suspect[]> {
  const select = 'SELECT id, revision, slug, date, shadowed FROM selvedge_posts'
  const slugs = [
    ...router.takenSlugs(),
    ...claims.routes.map((path) => router.storedSlug(path)),
    ...(await reservedSlugs(db, bundle.settings.postPattern)),
  ]
  const statement = db.prepare(`${select} WHERE shadowed = 1
    UNION ${select} INDEXED BY selvedge_posts_by_slug WHERE deleted = 0 AND slug IN (SELECT value FROM json_each(?))
    UNION ${select} INDEXED BY selvedge_posts_in_languages WHERE instr(slug, '/') > 0
      AND substr(slug, 1, instr(slug, '/') - 1) NOT IN (SELECT value FROM json_each(?))`)
  const languages = bundle.settings.languages.slice(1)
  return (await statement.bind(JSON.stringify(slugs), JSON.stringify(languages)).all<Suspect>()).results
}

/** Only at the root can a post meet Selvedge's own paths. They are no list, so each stored slug is tried. */
async function reservedSlugs(db: D1Database, postPattern: string): Promise<string[]> {
  if (postPattern !== patternUnder('/')) return []
  const { results } = await db.prepare('SELECT slug FROM selvedge_posts WHERE deleted = 0').all<Slugged>()
  return results.map(({ slug }) => slug).filter((slug) => isReserved(`/${slug}`))
}
