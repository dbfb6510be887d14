import type { Context } from 'hono'
import type { Publication } from '../core/posts/publication.ts'
import type { Router } from '../core/urls/router.ts'
import type { Bundle } from './bundle.ts'
import type { PageCache } from './cache/page-cache.ts'
import type { Identity, SiteEnv } from './env.ts'
import type { SiteMiddleware } from './middleware/site-middleware.ts'
import type { Claims } from './store/prepare.ts'

/** One site in one isolate. */
export interface Site {
  bundle: Bundle
  router: Router
  cache: PageCache
  publication: Publication
  readonly middleware: SiteMiddleware
  claims: Claims
  /** Says that this request's URL is answered by that key of the cache, whoever asks. */
  offerShortcut(c: Context<SiteEnv>, key: string): void
}

/** `/api`, `/hooks` and `/admin`. */
export interface Management {
  /** `servePage` answers with the site's own page for this request, once the admin is logged in. */
  handle(
    c: Context<SiteEnv>,
    site: Site,
    servePage: (admin: Identity) => Promise<Response>,
  ): Promise<Response>
}

const SITE = 'selvedge:site'

export function attachSite(c: Context, site: Site): void {
  c.set(SITE, site)
}

export function siteOf(c: Context): Site {
  const site: Site | undefined = c.get(SITE)
  if (!site) throw new Error('This works only in a route of the app that createSite made.')
  return site
}
