import type { PostRecord } from '../../core/posts/catalog.ts'
import { isPublicAt, postPath, publicFrom, slugIn } from '../../core/posts/post-path.ts'
import type { StoredQueries, StoredQuery, TagCount } from '../../core/posts/post-source.ts'
import { isReserved } from '../../core/urls/router.ts'
import { impliedFeedId, PATTERNS, type PatternUse, pathsSinceSave } from './patterns.ts'

interface Row {
  slug: string
  title: string
  summary: string
  isExcerpt: number
  date: number
  updated: number | null
  reading_time: number
  tags: string
  html: string
  count: number
  changed: number
  feedId: string | null
  draft: number
  deleted: number
  savedAt: number
  /** Set on the post that has left the path in question. */
  until: number | null
}

/** The pattern of stored posts' paths, and the earlier ones as far as they are known. */
interface Patterns {
  postPattern: string
  earlierPatterns?: string[]
}

interface Plan {
  sql: string
  values: (string | number)[]
  answer(rows: Row[], uses: PatternUse[]): unknown
}

const SUMMARY =
  'p.slug, p.title, coalesce(p.summary, p.excerpt) AS summary, p.summary IS NULL AS isExcerpt, p.date, p.updated, p.reading_time, p.tags'
// CROSS JOIN makes SQLite walk the listing in its own order and stop at the limit.
const LISTED = 'FROM selvedge_listing l CROSS JOIN selvedge_posts p ON p.id = l.post_id'
const NEWEST_FIRST = 'ORDER BY l.date DESC, l.slug DESC'
const OLDEST_FIRST = 'ORDER BY l.date, l.slug'
const STATE = 'p.draft, p.deleted, p.saved_at AS savedAt'
const PUBLISHED_COUNT =
  'c.count - (SELECT count(*) FROM selvedge_listing WHERE tag = c.tag AND date > ?1) AS count'

/** The fingerprint of the build that last prepared the database. */
export const CLAIMS = "SELECT value FROM selvedge_settings WHERE name = 'claims'"

/** Answers all that one pass of a render asked for, in one round trip. `claims` says whose view it was. */
export async function readPublished(
  db: D1Database,
  queries: StoredQuery[],
  patterns: Patterns,
  now: number,
): Promise<{ claims?: string; earlierPatterns: string[]; answers(): unknown[] }> {
  const plans = queries.map((query) => plan(query, patterns, now))
  const statements = plans.map(({ sql, values }) => db.prepare(sql).bind(...values))
  const [claims, used, ...results] = await db.batch<Row & PatternUse & { value: string }>([
    db.prepare(CLAIMS),
    db.prepare(PATTERNS),
    ...statements,
  ])
  const uses = used?.results ?? []
  return {
    claims: claims?.results[0]?.value,
    earlierPatterns: uses.map(({ pattern }) => pattern).filter((pattern) => pattern !== patterns.postPattern),
    answers: () => plans.map(({ answer }, index) => answer(results[index]?.results ?? [], uses)),
  }
}

function recordOf(row: Row, pattern: string): PostRecord {
  return {
    path: postPath(pattern, row),
    title: row.title,
    summary: row.summary,
    isExcerpt: row.isExcerpt === 1,
    date: row.date,
    updated: row.updated ?? undefined,
    readingTime: row.reading_time,
    tags: JSON.parse(row.tags).map(({ name }: { name: string }) => name),
    body: 'stored',
  }
}

function plan(query: StoredQuery, { postPattern, earlierPatterns = [] }: Patterns, now: number): Plan {
  switch (query.kind) {
    case 'list':
      return {
        // The offset is taken in the index alone, before any post is touched.
        sql: `SELECT ${SUMMARY}, (SELECT feed_id FROM selvedge_feed_ids WHERE post_id = p.id) AS feedId
          FROM (SELECT * FROM selvedge_listing l WHERE tag = ? AND date <= ? ${NEWEST_FIRST} LIMIT ? OFFSET ?) l
          CROSS JOIN selvedge_posts p ON p.id = l.post_id ${NEWEST_FIRST}`,
        values: [query.tag, now, query.limit, query.offset],
        answer: (rows, uses) =>
          rows.map((row) => ({
            ...recordOf(row, postPattern),
            guid: row.feedId ?? impliedFeedId(row, uses),
          })),
      }
    case 'stamps':
      return {
        sql: `SELECT l.slug, l.date, coalesce(p.updated, l.date) AS changed ${LISTED} WHERE l.tag = '' AND l.date <= ? ${NEWEST_FIRST} LIMIT ? OFFSET ?`,
        values: [now, query.limit, query.offset],
        answer: (rows) => rows.map((row) => ({ path: postPath(postPattern, row), changed: row.changed })),
      }
    case 'count':
      return {
        sql: `SELECT ${PUBLISHED_COUNT} FROM selvedge_tag_counts c WHERE tag = ?2`,
        values: [now, query.tag],
        answer: ([row]) => row?.count ?? 0,
      }
    case 'tags':
      return {
        // A tag is spelled as its oldest post spells it.
        sql: `SELECT tag AS key, ${PUBLISHED_COUNT}, (SELECT name FROM selvedge_listing l WHERE tag = c.tag ${OLDEST_FIRST} LIMIT 1) AS name
          FROM selvedge_tag_counts c WHERE ${query.slug === undefined ? "tag > ''" : "replace(tag, ' ', '-') IN (?2, ?3)"}`,
        values: query.slug === undefined ? [now] : [now, query.slug, query.slug.replace(/^-(\.\.?)-$/, '$1')],
        answer: (rows) => rows.filter(({ count }) => count > 0) as unknown as TagCount[],
      }
    case 'neighbour': {
      const [beyond, order] = query.side === 'older' ? ['<', NEWEST_FIRST] : ['>', OLDEST_FIRST]
      const sameDate = postPath(postPattern, { slug: ':slug', date: query.date })
      return {
        sql: `SELECT ${SUMMARY} ${LISTED} WHERE l.tag = '' AND l.date <= ?1 AND l.date >= ?5
          AND (l.date ${beyond} ?2 OR replace(?3, ':slug', l.slug) ${beyond} ?4) ${order} LIMIT 1`,
        values:
          query.side === 'older'
            ? [Math.min(now, query.date), query.date, sameDate, query.path, Number.MIN_SAFE_INTEGER]
            : [now, query.date, sameDate, query.path, query.date],
        answer: ([row]) => (row ? recordOf(row, postPattern) : null),
      }
    }
    case 'post': {
      const [slug = ''] = [postPattern, ...earlierPatterns].flatMap(
        (pattern) => slugIn(pattern, query.path) ?? [],
      )
      return {
        sql: `SELECT ${SUMMARY}, ${STATE}, p.html, NULL AS until FROM selvedge_posts p WHERE p.slug = ? AND p.deleted = 0 AND p.draft = 0
          UNION ALL SELECT ${SUMMARY}, ${STATE}, '', o.until FROM selvedge_old_paths o CROSS JOIN selvedge_posts p ON p.id = o.post_id WHERE o.path = ?`,
        values: [slug, query.path],
        answer: (rows, uses) => postAt(query.path, rows, postPattern, uses, now),
      }
    }
    case 'nextDate':
      return {
        sql: `SELECT date FROM selvedge_listing l WHERE tag = '' AND date > ? ${OLDEST_FIRST} LIMIT 1`,
        values: [now],
        answer: ([row]) => row?.date ?? null,
      }
  }
}

/** A path belongs to the post that is public there, or else to the last one that was. */
function postAt(
  path: string,
  rows: Row[],
  pattern: string,
  uses: PatternUse[],
  now: number,
): StoredQueries['post'][1] {
  const here = rows.find((row) => row.until === null && postPath(pattern, row) === path)
  if (here && isPublicAt(here, now)) return { record: recordOf(here, pattern), html: here.html }
  const leftAt = (row: Row): number =>
    row.until ?? pathsSinceSave(row, uses, now).find((old) => old.path === path)?.until ?? 0
  const [owner] = rows.filter(leftAt).sort((a, b) => leftAt(b) - leftAt(a))
  const movedTo = owner && isPublicAt(owner, now) ? postPath(pattern, owner) : undefined
  const awaited = rows.map(publicFrom).filter((time) => time > now && Number.isFinite(time))
  return {
    movedTo: movedTo === undefined || isReserved(movedTo) ? undefined : movedTo,
    changesAt: awaited.length > 0 ? Math.min(...awaited) : undefined,
  }
}
