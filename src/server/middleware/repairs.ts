import type { Context, Next } from 'hono'
import { Refusal } from '../http/problem.ts'
import { answerWith, isComplete, ownResponse } from './response.ts'

/** Undoes what two ordinary things in a site's app would do to our responses. */
export async function repairs(c: Context, next: Next): Promise<void> {
  await next()
  if (isComplete(c)) return
  const { error, res } = c
  // A site's `onError` takes every error for a fault, and a missing login is none.
  if (error instanceof Refusal && res.status >= 500) answerWith(c, error.getResponse())
  // After Hono's `compress()`, the runtime would see the header and compress again.
  else if (res.headers.has('content-encoding') && ownResponse(c)?.body?.locked)
    answerWith(c, new Response(res.body, { status: res.status, headers: res.headers, encodeBody: 'manual' }))
}
