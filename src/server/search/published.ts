import { HTTPException } from 'hono/http-exception'
import type { Collection } from '../../core/search/postings.ts'
import { clientOf } from '../auth/client.ts'
import { BoundedMap } from '../cache/bounded-map.ts'
import { DATABASE } from '../cache/sources.ts'
import { logError } from '../log.ts'
import { plainPage } from '../pages/plain-page.ts'
import { LISTED } from '../store/search/entry.ts'
import type { StoredIndex } from '../store/search/read.ts'
import { POSTS_TAG } from '../store/versions.ts'
import type { Searcher } from './searcher.ts'
import { type Gate, lengthsWhere, openStored, pathOfEntry } from './stored.ts'

/** A search that reads no more postings than this costs about what any page does, and is never refused. */
const FREE_ROWS = 40
/** Other searches add up, and count as one request to `RATE_LIMIT` at either of these. */
const TERMS_A_REQUEST = 64
const ROWS_A_REQUEST = 5000

/** By client, how much of a request their searches have added up to. */
const unpaid = new BoundedMap<number>(256 * 1024)
const BYTES_A_CLIENT = 100

/** Lengths by language, cached when no post is scheduled or guarded. Any write makes a new `StoredIndex`. */
const settled = new WeakMap<StoredIndex, Map<string, Int32Array>>()

/** The indexes after which a search has asked which files are edited. */
const matched = new WeakSet<StoredIndex>()

/** The stored posts that a visitor may find. It leaves the reader's edits no older than they are. */
export async function openPublished(searcher: Searcher, db: D1Database): Promise<Collection> {
  const { site, reader, recorder } = searcher
  // A translation is behind its original's login too.
  const hasTranslations = searcher.isGuarded && site.bundle.settings.languages.length > 0
  const originals = hasTranslations
    ? await reader.settle(() => reader.stored('originalPaths', {}))
    : undefined
  let spent = 0
  const gate: Gate = async ({ terms, segments }, read) => {
    const rows = terms * segments
    spent += rows
    if (rows > 0 && spent > FREE_ROWS)
      await charge(searcher, Math.max(terms / TERMS_A_REQUEST, rows / ROWS_A_REQUEST))
    return recorder.read(DATABASE, [POSTS_TAG], read)
  }
  const stored = await openStored(
    site.router,
    db,
    (index) => publishedLengths(index, searcher, originals),
    gate,
  )
  if (!matched.has(stored.index)) {
    reader.needOwnEdits()
    await reader.settle(() => reader.edits())
    matched.add(stored.index)
  }
  return stored
}

function publishedLengths(
  index: StoredIndex,
  { site, reader, lang, isGuarded }: Searcher,
  originals: Record<string, string> = {},
): Int32Array {
  const known = isGuarded ? undefined : settled.get(index)?.get(lang)
  if (known) return known
  const { shadowed } = index
  let hasScheduled = false
  const lengths = lengthsWhere(index, (entry) => {
    if (entry[5] !== LISTED || entry[3] !== lang) return false
    if (entry[2] > reader.now) {
      reader.expireAt(entry[2])
      hasScheduled = true
      return false
    }
    if (shadowed.size > 0 && shadowed.has(entry[0])) return false
    const original = originals[entry[0]]
    return !isGuarded?.(pathOfEntry(site.router, entry)) && !(original && isGuarded?.(original))
  })
  if (!isGuarded && !hasScheduled) settled.set(index, (settled.get(index) ?? new Map()).set(lang, lengths))
  return lengths
}

/** The binding's limit suits logins, and would refuse a reader who only searches briskly. So searches share requests. */
async function charge({ c }: Searcher, share: number): Promise<void> {
  const key = `selvedge search ${clientOf(c)}`
  const owed = (unpaid.get(key) ?? 0) + share
  unpaid.set(key, owed % 1, BYTES_A_CLIENT)
  if (owed < 1) return
  const outcome = await c.env.RATE_LIMIT?.limit({ key }).catch((error) =>
    logError('rate limit failed', error),
  )
  if (!outcome || outcome.success) return
  // The next search asks again, however small it is.
  unpaid.set(key, 1, BYTES_A_CLIENT)
  throw new TooManySearches(429, { message: 'Too many searches' })
}

/** Requests that wait for one render all get its error, and a response can belong to only one of them. */
class TooManySearches extends HTTPException {
  override getResponse(): Response {
    return new Response(plainPage('en', this.message, '<p>Try again in a minute.</p>'), {
      status: this.status,
      headers: {
        'content-type': 'text/html; charset=utf-8',
        'retry-after': '60',
        'cache-control': 'no-store',
      },
    })
  }
}
