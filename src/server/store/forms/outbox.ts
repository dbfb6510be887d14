import { insertRow, open } from '../database.ts'
import type { Kind } from './add.ts'

/** A sender that was cut off never gives its mail back, so its hold runs out. */
const LEASE = 60_000
/** Each takes one of the free plan's 50 queries. */
const MOST_A_RUN = 25
/** One failure may be that mail's own. After this many the service is taken to be down. */
const MOST_FAILURES = 2

export interface Mail {
  kind: Kind
  id: number
  /** JSON, as is `fields`: the submission's values, or the comment's name, email and text. */
  recipients: string
  fields: string
  origin: string
  page: string
  /** The form's name, or the entry's title. */
  about: string
}

/** Gives waiting mail to `send`, the least tried first. A mail stays in the outbox until `send` has resolved. */
export async function workOutbox(db: D1Database, send: (mail: Mail) => Promise<unknown>): Promise<void> {
  const waiting = (await open(db)).prepare(`
    SELECT kind, item_id AS id, recipients, origin, coalesce(s.page, c.page) AS page, coalesce(s.form, c.title) AS about,
      coalesce(s.fields, json_object('name', c.name, 'email', c.email, 'text', c.text)) AS fields
    FROM selvedge_outbox LEFT JOIN selvedge_submissions s ON kind = 'submission' AND s.id = item_id
      LEFT JOIN selvedge_comments c ON kind = 'comment' AND c.id = item_id
    WHERE leased_until <= ? ORDER BY attempts, item_id LIMIT ${MOST_A_RUN}`)
  const one = 'kind = ? AND item_id = ?'
  const claim = db.prepare(
    `UPDATE selvedge_outbox SET leased_until = ?, attempts = attempts + 1 WHERE ${one} AND leased_until <= ? RETURNING kind`,
  )
  let failures = 0
  // The outcome of each mail is written with the claim of the next.
  let outcome: D1PreparedStatement[] = []
  for (const mail of (await waiting.bind(Date.now()).all<Mail>()).results) {
    const [key, now] = [[mail.kind, mail.id], Date.now()]
    const claimed = (await db.batch([...outcome, claim.bind(now + LEASE, ...key, now)])).at(-1)?.results
      .length
    outcome = []
    if (!claimed) continue
    try {
      await send(mail)
      outcome = [db.prepare(`DELETE FROM selvedge_outbox WHERE ${one}`).bind(...key)]
    } catch (error) {
      const release = db.prepare(`UPDATE selvedge_outbox SET leased_until = 0, error = ? WHERE ${one}`)
      outcome = [release.bind(String((error as Error)?.message ?? error).slice(0, 300), ...key)]
      if (++failures === MOST_FAILURES) break
    }
  }
  if (outcome.length > 0) await db.batch(outcome)
}

export async function countUnsent(db: D1Database): Promise<number> {
  const statement = (await open(db)).prepare('SELECT count(*) AS count FROM selvedge_outbox')
  return (await statement.first<number>('count')) ?? 0
}

/** True the first time only. */
export async function noteMailIsOff(db: D1Database): Promise<boolean> {
  const row = { name: 'told mail is off', value: '1' }
  return (await insertRow(db, 'selvedge_settings', row, 'INSERT OR IGNORE').run()).meta.changes > 0
}
