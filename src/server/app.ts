import type { Hono } from 'hono'
import { TrieRouter } from 'hono/router/trie-router'
import { Hono as TinyHono } from 'hono/tiny'
import { Publication } from '../core/posts/publication.ts'
import { Router } from '../core/urls/router.ts'
import type { Bundle } from './bundle.ts'
import { PageCache } from './cache/page-cache.ts'
import { answerMounted, dispatch } from './dispatch.ts'
import type { SiteEnv } from './env.ts'
import { repairs } from './middleware/repairs.ts'
import { requestId } from './middleware/request-id.ts'
import { logsEveryRequest, requestLog } from './middleware/request-log.ts'
import { answerWith } from './middleware/response.ts'
import { securityHeaders } from './middleware/security-headers.ts'
import { isDetoured, SiteMiddleware } from './middleware/site-middleware.ts'
import { errorPage, notFoundPage } from './pages/error-pages.ts'
import { Shortcuts } from './pages/shortcuts.ts'
import { attachSite, type Site } from './site.ts'

/**
 * Makes the Hono app that serves a built site. Middleware added to it runs before any page, cached or not,
 * and a route added to it wins over a page of the same path.
 *
 * @example
 * const app = createSite(bundle)
 * app.use('/members/*', requireAuth())
 * export default app
 */
export function createSite<Env extends SiteEnv = SiteEnv>(bundle: Bundle): Hono<Env> {
  const router = new Router(bundle.catalog.paths, bundle.routes, bundle.settings.postsPath)
  const cache = new PageCache(bundle.settings.cache)
  const shortcuts = new Shortcuts(cache)
  // The router that takes every pattern, without the two that Hono's default would bring along to try first.
  const app: Hono<SiteEnv> = Object.assign(new TinyHono<SiteEnv>(), { router: new TrieRouter<never>() })
  let middleware: SiteMiddleware | undefined
  const site: Site = {
    bundle,
    router,
    cache,
    publication: new Publication(bundle, router),
    get middleware() {
      middleware ??= new SiteMiddleware(app, router)
      return middleware
    },
    claims: { fingerprint: bundle.claims, slugs: () => router.takenSlugs() },
    offerShortcut(c, key) {
      // Of the handlers that match, our chain is 0. If ours at the end is 1, none of the site's stands between.
      const hasMetOnlyOurChain = c.req.routeIndex === 1 && !isDetoured(c)
      if (hasMetOnlyOurChain && !logsEveryRequest(c)) shortcuts.add(c.req.url, key)
    },
  }

  const log = requestLog(bundle.dev !== undefined)
  // Nested by hand, because each layer that Hono composes costs about a twentieth of a hit.
  app.use((c, next) => {
    attachSite(c, site)
    return requestId(c, () => log(c, () => securityHeaders(c, () => repairs(c, next))))
  })
  app.notFound(async (c) => answerWith(c, await notFoundPage(site, c)))
  app.onError(async (error, c) =>
    answerWith(c, 'getResponse' in error ? error.getResponse() : await errorPage(site, c, error)),
  )

  // Hono runs handlers in the order they were added, and ours must come last. Another app that takes this one's
  // routes copies the list, so there it is kept at the end.
  const { routes } = app
  routes.push({
    method: 'ALL',
    basePath: '/',
    path: '/*',
    handler: (c, next) => answerMounted(app, site, c, next),
  })
  routes.push = (...added) => routes.splice(-1, 0, ...added).length || routes.length

  // To this app's own router it is added at the first request.
  const { fetch } = app
  let isSealed = false
  app.fetch = (request, env, context) => {
    if (!isSealed) app.all('*', async (c) => answerWith(c, await dispatch(app, site, c, () => c.notFound())))
    isSealed = true
    return shortcuts.answer(request) ?? fetch(request, env, context)
  }
  return app as unknown as Hono<Env>
}
