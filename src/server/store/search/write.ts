import { weigh } from '../../../core/search/postings.ts'
import { isConflict } from '../errors.ts'
import { BUCKETS, bucketOf, type Entry, numbersIn } from './entry.ts'
import { pack, packPositions } from './packed.ts'

/** A merge is due at either. The second, in characters of terms, keeps every row below D1's 2 MB. */
const SEGMENT_POSTS = 128
const SEGMENT_SIZE = 600_000

/** For the batch that writes this revision, after the post's own row. They do nothing once the post has moved on. */
export function documentStatements(
  db: D1Database,
  entry: Entry,
  revision: number,
  terms: string,
): D1PreparedStatement[] {
  const isCurrent = 'EXISTS (SELECT 1 FROM selvedge_posts WHERE id = ?1 AND revision = ?2)'
  return [
    db
      .prepare(`DELETE FROM selvedge_search_documents WHERE post_id = ?1 AND ${isCurrent}`)
      .bind(entry[0], revision),
    db
      .prepare(`INSERT INTO selvedge_search_documents (stamp, post_id, size, entry, terms)
        SELECT abs(random() >> 12), ?1, length(?4), ?3, ?4 WHERE ${isCurrent}`)
      .bind(entry[0], revision, JSON.stringify(entry), terms),
  ]
}

/** Merges once, if enough posts have gathered. A search is right either way, and cheaper after. */
export async function mergeIfDue(db: D1Database): Promise<void> {
  const { results } = await db
    .prepare('SELECT stamp, size FROM selvedge_search_documents WHERE segment IS NULL ORDER BY size LIMIT ?')
    .bind(SEGMENT_POSTS)
    .all<{ stamp: number; size: number }>()
  const stamps: number[] = []
  let total = 0
  for (const { stamp, size } of results) {
    if (total >= SEGMENT_SIZE) break
    stamps.push(stamp)
    total += size
  }
  if (stamps.length === SEGMENT_POSTS || total >= SEGMENT_SIZE) await merge(db, stamps)
}

async function merge(db: D1Database, stamps: number[]): Promise<void> {
  const slots = JSON.stringify(stamps)
  const { results } = await db
    .prepare(`SELECT s.key AS slot, d.terms FROM json_each(?) s
      CROSS JOIN selvedge_search_documents d ON d.stamp = s.value WHERE d.segment IS NULL`)
    .bind(slots)
    .all<{ slot: number; terms: string }>()
  // Another request has merged them, or saved one again and will.
  if (results.length < stamps.length) return
  // Of two merges that race, one fails on this key.
  const id = stamps.reduce((sum, stamp) => (sum + stamp) % 2 ** 52, 0)
  const insert = db.prepare('INSERT INTO selvedge_search_postings VALUES (?, ?, ?, ?, ?)')
  const isSparse = 'gone * 2 > slots'
  try {
    await db.batch([
      db
        .prepare(`UPDATE selvedge_search_documents SET segment = ?1, slot = s.key FROM json_each(?2) s
          WHERE stamp = s.value AND +segment IS NULL`)
        .bind(id, slots),
      db
        .prepare(`INSERT INTO selvedge_search_segments SELECT ?1, count(*) - count(entry), count(*), json_group_array(json(entry))
          FROM (SELECT d.entry FROM json_each(?2) s LEFT JOIN selvedge_search_documents d ON d.stamp = s.value AND +d.segment = ?1 ORDER BY s.key)`)
        .bind(id, slots),
      ...invert(results).map(([bucket, ...columns]) => insert.bind(bucket, id, ...columns)),
      // One segment that is mostly struck off goes, and the posts left in it wait for the next merge.
      db
        .prepare(`DELETE FROM selvedge_search_postings WHERE bucket IN (SELECT value FROM json_each(?))
          AND segment = (SELECT min(id) FROM selvedge_search_segments WHERE ${isSparse})`)
        .bind(JSON.stringify(Array.from({ length: BUCKETS }, (_, bucket) => bucket))),
      db.prepare(
        `DELETE FROM selvedge_search_segments WHERE id = (SELECT min(id) FROM selvedge_search_segments WHERE ${isSparse})`,
      ),
    ])
  } catch (error) {
    if (!isConflict(error, 'selvedge_search_segments')) throw error
  }
}

type Row = [bucket: number, words: string, weights: string, positions: string]

function invert(documents: { slot: number; terms: string }[]): Row[] {
  const postings = new Map<string, [weights: string, positions: string]>()
  for (const { slot, terms } of documents) {
    for (const line of terms.split('\n').slice(0, -1)) {
      const [term = '', list = ''] = line.split(' ')
      const positions = numbersIn(list)
      const lists = postings.get(term) ?? ['', '']
      postings.set(term, lists)
      lists[0] += pack([slot, weigh(positions)])
      lists[1] += packPositions(slot, positions)
    }
  }
  return Array.from(Map.groupBy(postings.keys(), bucketOf), ([bucket, terms]) => {
    const column = (which: 0 | 1): string =>
      `{${terms.map((term) => `${JSON.stringify(term)}:"${postings.get(term)?.[which]}"`)}}`
    return [bucket, terms.join(' '), column(0), column(1)]
  })
}
