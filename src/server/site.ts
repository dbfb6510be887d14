import type { Context, Hono } from 'hono'
import type { Languages } from '../core/languages/languages.ts'
import type { PostRecord } from '../core/posts/catalog.ts'
import { Publication } from '../core/posts/publication.ts'
import { type PageTarget, Router } from '../core/urls/router.ts'
import type { Bundle } from './bundle.ts'
import { PageCache } from './cache/page-cache.ts'
import type { SiteEnv } from './env.ts'
import { SiteMiddleware } from './middleware/site-middleware.ts'
import { Detours } from './pages/detours.ts'
import { Renderer } from './pages/render/renderer.ts'
import { Shortcuts } from './pages/shortcuts.ts'
import { visitOf } from './pages/visit.ts'
import { Backlog } from './publishing/backlog.ts'
import { type Claims, claimsOf } from './store/reading/claims.ts'

/** A stored post that is not public, or not even saved. */
export interface Unpublished {
  record: PostRecord
  html: string
}

/** One site in one isolate. */
export class Site {
  readonly bundle: Bundle
  readonly app: Hono<SiteEnv>
  readonly router: Router
  readonly publication: Publication
  readonly languages: Languages | undefined
  readonly cache: PageCache
  readonly shortcuts: Shortcuts
  readonly detours = new Detours(this)
  readonly backlog = new Backlog()
  #claims: Claims | undefined
  #middleware: SiteMiddleware | undefined

  constructor(bundle: Bundle, app: Hono<SiteEnv>) {
    this.bundle = bundle
    this.app = app
    this.router = new Router(bundle.catalog.paths, bundle.routes, bundle.settings)
    this.publication = new Publication(bundle, this.router)
    this.languages = bundle.Languages && new bundle.Languages(bundle, this.router)
    this.cache = new PageCache(bundle.settings.cache)
    this.shortcuts = new Shortcuts(this.cache)
  }

  /** Not known before the first request. */
  get claims(): Claims {
    this.#claims ??= claimsOf(this)
    return this.#claims
  }

  /** Nor is this. */
  get middleware(): SiteMiddleware {
    this.#middleware ??= new SiteMiddleware(this.app, this.router, this.languages)
    return this.#middleware
  }

  /** The page that it will be. The editor's module is lazy, and a Renderer of its own would not know our `Html`. */
  async renderUnpublished(c: Context, post: Unpublished): Promise<string> {
    const { body } = await new Renderer(this, c, this.cache.passingRecorder(visitOf(c))).unpublished(post)
    return typeof body === 'string' ? body : new TextDecoder().decode(body)
  }

  pagesExist(c: Context, targets: PageTarget[]): Promise<boolean[]> {
    return new Renderer(this, c, this.cache.passingRecorder(visitOf(c))).exist(targets)
  }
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
