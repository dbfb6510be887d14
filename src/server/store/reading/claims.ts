import { findTargetHandler, isMiddleware } from 'hono/utils/handler'
import { normalizePath, withSlash } from '../../../core/urls/paths.ts'
import type { Site } from '../../site.ts'

/** What the database has to be prepared for. */
export interface Claims {
  /** It changes with the paths that are taken, with the settings and with the version of Selvedge. */
  fingerprint: string
  /** The paths of stored posts that a route of the site's own answers, whether or not a post is there. */
  routes: string[]
}

export function claimsOf({ app, bundle, router }: Site): Claims {
  const routes = app.routes.flatMap(({ method, path: spelled, handler }) => {
    const path = normalizePath(spelled)
    const isExact = !/[:*]/.test(path) && spelled === withSlash(path, bundle.settings.trailingSlash)
    const answers = (method === 'GET' || method === 'ALL') && !isMiddleware(findTargetHandler(handler))
    return isExact && answers && router.storedSlug(path) ? [path] : []
  })
  // A stored translation inherits from a file, which any build may have changed.
  const files = bundle.settings.languages.length > 0 ? bundle.build : ''
  return { fingerprint: bundle.claims + files + routes.join(''), routes }
}
