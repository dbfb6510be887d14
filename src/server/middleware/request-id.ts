import type { Context, Next } from 'hono'
import type { SiteEnv } from '../env.ts'
import { isComplete, setHeader } from './response.ts'

const SANE_ID = /^[\w.:=-]{1,128}$/

export function requestIdOf(headers: Headers): string {
  const inbound = headers.get('x-request-id')
  return inbound !== null && SANE_ID.test(inbound) ? inbound : crypto.randomUUID()
}

/** Hono's own sets the header before the response exists, which makes it copy every response. */
export async function requestId(c: Context<SiteEnv>, next: Next): Promise<void> {
  const id = requestIdOf(c.req.raw.headers)
  c.set('requestId', id)
  await next()
  if (!isComplete(c)) setHeader(c, 'x-request-id', id)
}
