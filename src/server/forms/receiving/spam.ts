import { HONEYPOT, TURNSTILE_INPUT } from '../../../core/forms/form.ts'
import { clientOf } from '../../auth/client.ts'
import { sha256 } from '../../auth/crypto.ts'
import { BoundedMap } from '../../cache/bounded-map.ts'
import { log, logError } from '../../log.ts'
import type { Conditions } from '../../store/forms/add.ts'
import { TURNSTILE } from '../page.ts'
import { Rejection, type Sending } from './sent.ts'

const MINUTE = 60_000
const DAY = 86_400_000
const MOST_A_MINUTE = 20
/** Of submissions, and again of comments. With their mail, both together write under 20,000 of D1's free 100,000 rows. */
const MOST_A_DAY = 500

/** For a site without the rate limit binding. It counts in this isolate only. */
const recent = new BoundedMap<{ since: number; count: number }>(10_000)

export function hasFilledHoneypot({ values }: Sending): boolean {
  // A template may have one of its own, beside the one that is added.
  return [values[HONEYPOT]].flat().some(Boolean)
}

export async function refuseSpam(sending: Sending): Promise<void> {
  if (!(await isWithinRate(sending))) throw new Rejection(429, sending.words.message('tooFast'))
  if (!(await passesTurnstile(sending))) throw new Rejection(403, sending.words.message('unverified'))
}

async function isWithinRate({ c }: Sending): Promise<boolean> {
  const [client, now] = [clientOf(c), Date.now()]
  const outcome = await c.env.RATE_LIMIT?.limit({ key: `selvedge form ${client}` }).catch((error) =>
    logError('rate limit failed', error),
  )
  if (outcome) return outcome.success
  const known = recent.get(client)
  const seen = known && known.since > now - MINUTE ? known : { since: now, count: 0 }
  recent.set(client, seen, 1)
  return ++seen.count <= MOST_A_MINUTE
}

async function passesTurnstile(sending: Sending): Promise<boolean> {
  const { c, values } = sending
  const secret = c.env.TURNSTILE_SECRET
  if (!secret) return true
  const token = values[TURNSTILE_INPUT]
  if (typeof token !== 'string' || token === '') {
    if (!c.env.TURNSTILE_SITE_KEY)
      log(
        'turnstile has no site key',
        { advice: 'Set TURNSTILE_SITE_KEY, or no page shows the widget.' },
        'warn',
      )
    return false
  }
  // A token passes once, unless it comes with the same key, a UUID. A double click must pass, and other values must not.
  const { fingerprint } = await repeatConditions(sending, values)
  const key = fingerprint.replace(/(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-8$4-')
  const response = await fetch(`${TURNSTILE}/turnstile/v0/siteverify`, {
    method: 'POST',
    body: new URLSearchParams({ secret, response: token, idempotency_key: key }),
    signal: AbortSignal.timeout(5000),
  })
  return (await response.json<{ success?: boolean }>()).success === true
}

/** A double click sends the same values from the same browser. Two readers may also give the same answer. */
export async function repeatConditions({ c, page }: Sending, values: unknown): Promise<Conditions> {
  const text = JSON.stringify([page.request.path, values, c.req.header('user-agent')])
  // Sixteen bits tell two readers apart, and are too few to find an address from.
  const sender = (await sha256(clientOf(c) + text)).slice(0, 4)
  return { fingerprint: (await sha256(sender + text)).slice(0, 32), repeatsWithin: MINUTE }
}

export function dailyCapOf({ c }: Sending): number {
  return Number(c.env.SUBMISSIONS_PER_DAY) || MOST_A_DAY
}

export function overDailyCap({ c, words }: Sending): Rejection {
  const advice = 'Set SUBMISSIONS_PER_DAY to allow more, or TURNSTILE_SECRET to stop programs.'
  log('daily cap reached', { path: c.req.path, advice }, 'warn')
  const retryAfter = Math.ceil((DAY - (Date.now() % DAY)) / 1000)
  return Object.assign(new Rejection(429, words.message('full')), { retryAfter })
}
