// The way of a POST to a page.

import type { Context } from 'hono'
import { recordAt } from '../../../core/posts/catalog.ts'
import { linkTo, withQuery, withSlash } from '../../../core/urls/paths.ts'
import type { Target } from '../../../core/urls/router.ts'
import { hasAmbientLogin } from '../../auth/authenticate.ts'
import { refuseCrossSite } from '../../auth/cross-site.ts'
import type { SiteEnv } from '../../env.ts'
import { type Match, matchRoutes, runBehind, takesNext } from '../../http/hono.ts'
import { problem } from '../../http/problem.ts'
import { logError } from '../../log.ts'
import { GUARDED_AS } from '../../pages/rendered.ts'
import { type Site, siteOf } from '../../site.ts'
import { declaredOn } from '../declared.ts'
import type { FoundPage, ReceivingModule } from '../module.ts'
import { Words } from '../words.ts'
import { Rejection, readSent, type Sending, wantsJson } from './sent.ts'
import { takeComment, takeForm } from './take.ts'

export { followUp } from '../follow-up.ts'

export const receive: ReceivingModule['receive'] = async (c, path, notFound) => {
  const site = siteOf(c)
  const targets = site.router.resolve(path)
  const forGet = matchRoutes(site.app, 'GET', c.req.path).filter(([route]) => route.method === 'GET')
  // A route that answers the GET has taken the page's place.
  if (!targets.some((target) => mayTake(site, target)) || forGet.some(([route]) => !takesNext(route)))
    return undefined

  // A refusal shows the page, so whatever would run before a GET of it runs here too.
  const pending: Match[] = [...forGet, ...site.middleware.notYetRun(c.req.path, path)]
  pending.sort(([a], [b]) => site.app.routes.indexOf(a) - site.app.routes.indexOf(b))
  return runBehind(pending, c, async () => {
    for (const target of targets) {
      if (target.kind !== 'stored post' && (target.kind !== 'page' || !mayTake(site, target)))
        return refuse(c)
      const found = await site.findPage(c, target, path)
      if (found instanceof Response) return found
      // A draft is there only in development.
      if (found && !found.request.record.draft)
        return runBehind(site.middleware.ofOriginal(found.request.record), c, () => answer(c, site, found))
    }
    return notFound()
  })
}

/** As far as can be told without the database or a loader. */
function mayTake(site: Site, target: Target): boolean {
  const { forms, catalog, settings } = site.bundle
  if (target.kind === 'stored post')
    return forms !== undefined && (Object.keys(forms.storedRules).length > 0 || settings.languages.length > 1)
  if (target.kind !== 'page') return false
  const { index, basePath: path } = target
  const { inputs, discussion } = declaredOn(site, { record: recordAt(catalog, index), path, index })
  return (inputs ?? discussion) !== undefined
}

function refuse(c: Context): Response {
  return c.text('Method Not Allowed', 405, { allow: 'GET, HEAD' })
}

async function answer(c: Context<SiteEnv>, site: Site, page: FoundPage): Promise<Response> {
  const declared = declaredOn(site, page.request)
  const { inputs, discussion } = declared
  if (!inputs && !discussion) return refuse(c)
  refuseCrossSite(c, hasAmbientLogin(c))
  const [{ path }, { trailingSlash }] = [page.request, site.bundle.settings]
  if (c.req.path !== withSlash(path, trailingSlash))
    return c.redirect(withQuery(linkTo(path, trailingSlash), c.req.url), 308)

  const words = new Words(site.bundle, page.request.record.lang)
  const sending: Sending = { c, site, page, words, values: {} }
  let isComment = !inputs
  let rejection: Rejection
  try {
    sending.values = await readSent(c, words)
    isComment ||= discussion !== undefined && 'text' in sending.values && !inputs?.text
    return await (isComment && discussion ? takeComment(sending, discussion) : takeForm(sending, declared))
  } catch (error) {
    if (error instanceof Rejection) rejection = error
    // An action may throw Hono's HTTPException.
    else if (error instanceof Error && 'getResponse' in error) throw error
    else {
      logError('request failed', error, { requestId: c.get('requestId'), method: 'POST', path: c.req.path })
      rejection = new Rejection(503, words.message('failed'))
    }
  }

  const { status, reason, errors } = rejection
  const headers: Record<string, string> =
    status === 429 ? { 'retry-after': String(rejection.retryAfter) } : {}
  if (wantsJson(c)) {
    const list = Object.entries(errors).map(([field, message]) => ({ field, message }))
    const detail = reason ?? list.map(({ field, message }) => `${field}: ${message}`).join(' ')
    return problem(status, detail, list.length > 0 ? { errors: list } : {}, headers)
  }
  const rendered = await page.render({ isComment, values: sending.values, errors, error: reason })
  const { etag, [GUARDED_AS]: original, ...own } = rendered.headers
  return new Response(rendered.body, { status, headers: { ...own, ...headers } })
}
