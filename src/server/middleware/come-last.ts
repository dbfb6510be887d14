import type { Context, Hono, Next } from 'hono'
import { matchedRoutes } from 'hono/route'
import type { SiteEnv } from '../env.ts'
import { answerWith } from './response.ts'

type Answer = (
  c: Context<SiteEnv>,
  notFound: () => Response | Promise<Response>,
) => Response | Promise<Response>

/** Hono runs handlers in the order they were added. This makes `answer` the last, whatever is added after it. */
export function comeLast(
  app: Hono<SiteEnv>,
  answer: Answer,
  notFoundPage: (c: Context<SiteEnv>) => Promise<Response>,
): void {
  // The app's own router gets it at the first request.
  const { fetch, routes } = app
  const last = (c: Context<SiteEnv>): Response | Promise<Response> => {
    const answered = answer(c, () => c.notFound())
    // A hit waits for nothing, and is spared the turns of a promise.
    return answered instanceof Promise
      ? answered.then((response) => answerWith(c, response))
      : answerWith(c, answered)
  }
  let isSealed = false
  app.fetch = (request, env, context) => {
    if (!isSealed) app.all('*', last)
    isSealed = true
    return fetch(request, env, context)
  }

  // `parent.route('/', app)` copies the list of routes instead, so there it is kept at the end.
  const mounted = async (c: Context<SiteEnv>, next: Next): Promise<void> => {
    const later = matchedRoutes(c).slice(c.req.routeIndex + 1)
    // The parent's later routes win over pages, as the site's own do.
    if (later.some(({ path }) => path !== '/*')) return next()
    answerWith(c, await answer(c, () => (later.length > 0 ? next().then(() => c.res) : notFoundPage(c))))
  }
  routes.push({ method: 'ALL', basePath: '/', path: '/*', handler: mounted })
  routes.push = (...added) => routes.splice(-1, 0, ...added).length || routes.length
}
