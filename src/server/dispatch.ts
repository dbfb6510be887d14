import type { Context, Hono, Next } from 'hono'
import { matchedRoutes } from 'hono/route'
import { isAdminPath, normalizePath } from '../core/urls/paths.ts'
import { isEndpoint } from '../core/urls/router.ts'
import type { SiteEnv } from './env.ts'
import { problem } from './http/problem.ts'
import { answerWith } from './middleware/response.ts'
import { errorPage, notFoundPage } from './pages/error-pages.ts'
import { servePage } from './pages/index.ts'
import type { Site } from './site.ts'

const READ_METHODS = ['GET', 'HEAD']

type NotFound = () => Response | Promise<Response>

/** As part of another app, whose later routes win over pages as the site's own do. */
export async function answerMounted(
  app: Hono<SiteEnv>,
  site: Site,
  c: Context<SiteEnv>,
  next: Next,
): Promise<void> {
  const later = matchedRoutes(c).slice(c.req.routeIndex + 1)
  if (later.some(({ path }) => path !== '/*')) return next()
  const notFound = async (): Promise<Response> =>
    later.length > 0 ? next().then(() => c.res) : notFoundPage(site, c)
  answerWith(c, await dispatch(app, site, c, notFound))
}

/** Selvedge's own routes, which get a request once the site's middleware and routes have passed it on. */
export async function dispatch(
  app: Hono<SiteEnv>,
  site: Site,
  c: Context<SiteEnv>,
  notFound: NotFound,
): Promise<Response> {
  const { path } = c.req
  const early = site.bundle.dev?.handle(c)
  if (early) return early
  const isManaged = isAdminPath(path) || (isEndpoint(path) && /^\/(api|hooks)\//.test(path))
  if (!isManaged) return servePublic(app, site, c, notFound)
  const management = await site.bundle.lazy.management()
  return management.handle(c, site, (admin) => {
    c.set('identity', admin)
    return servePublic(app, site, c, notFound).catch((error) => errorPage(site, c, error))
  })
}

async function servePublic(
  app: Hono<SiteEnv>,
  site: Site,
  c: Context<SiteEnv>,
  notFound: NotFound,
): Promise<Response> {
  const { publication, middleware, router } = site
  const [path, now] = [normalizePath(c.req.path), Date.now()]
  if (publication.withholds(path, now)) return notFound()
  const serve = (): Promise<Response> => serveOpenly(app, site, c, notFound)
  return router.resolve(path).length > 0 && READ_METHODS.includes(c.req.method)
    ? middleware.around(c, path, publication.ownersOf(path, now), serve)
    : serve()
}

async function serveOpenly(
  app: Hono<SiteEnv>,
  site: Site,
  c: Context<SiteEnv>,
  notFound: NotFound,
): Promise<Response> {
  const { path, method } = c.req
  const isRead = READ_METHODS.includes(method)
  if (isRead) {
    const { build, lazy } = site.bundle
    if (path === '/health')
      return c.req.query('deep') === undefined
        ? c.json({ status: 'ok', build })
        : (await lazy.extras()).deepHealth(c, build)
    const response =
      (path.startsWith('/media/') ? await (await lazy.extras()).serveMedia(c) : undefined) ??
      (await servePage(site, c))
    if (response) return response
  }

  const isReadable =
    !isRead &&
    (path === '/health' || path.startsWith('/media/') || site.router.resolve(normalizePath(path)).length > 0)
  const allowed = new Set([...(isReadable ? READ_METHODS : []), ...routedMethods(app, path)])
  if (allowed.size > 0 && !allowed.has(method))
    return c.text('Method Not Allowed', 405, { allow: [...allowed].join(', ') })
  return path.startsWith('/api/') ? problem(404, 'There is no such endpoint.') : notFound()
}

/** The methods for which the site has a route of its own at this path. */
function routedMethods(app: Hono<SiteEnv>, path: string): string[] {
  const methods = new Set(app.routes.map(({ method }) => method).filter((method) => method !== 'ALL'))
  const hasRoute = (method: string): boolean =>
    app.router
      .match(method, path)[0]
      .some(([[, route]]) => route.method === method && !route.path.endsWith('*'))
  return [...methods].filter(hasRoute).flatMap((method) => (method === 'GET' ? READ_METHODS : method))
}
