import { findTargetHandler, isMiddleware } from 'hono/utils/handler'
import { linkTo } from '../../../core/urls/paths.ts'
import { RedirectRules } from '../../../core/urls/redirect-rules.ts'
import { isEndpoint } from '../../../core/urls/router.ts'
import { executionContextOf } from '../../http/background.ts'
import { requireDatabase } from '../../http/problem.ts'
import { type Site, siteOf } from '../../site.ts'
import { uploadsAt } from '../../store/uploads.ts'
import type { AdminContext } from '../view.ts'
import { askStored } from './ask-stored.ts'

/** Each costs a subrequest or two, of the free plan's 50. */
const MOST_REQUESTS = 12

/** Asks the route table first, then the database, and only for what is left the site itself. */
export async function findLiving(c: AdminContext, paths: string[]): Promise<Map<string, boolean>> {
  const site = siteOf(c)
  const db = requireDatabase(c.env)
  const lives = new Map<string, boolean>()
  const redirects = new RedirectRules(site.bundle.routes)
  for (const path of paths) {
    if (site.publication.withholds(path, Date.now())) lives.set(path, false)
    else if (isFixed(site, path) || redirects.byPattern(path)) lives.set(path, true)
  }
  const open = paths.filter((path) => !lives.has(path))
  if (open.length === 0) return lives

  const [uploads, answers] = await Promise.all([
    uploadsAt(db, open),
    askStored(
      site,
      db,
      'post',
      open.map((path) => ({ path })),
    ),
  ])
  let requests = 0
  const look = async (path: string, index: number): Promise<void> => {
    const post = answers[index] ?? {}
    const mayExist =
      /^\/(static|media)\//.test(path) || site.router.resolve(path).some(({ kind }) => kind === 'page')
    if ('record' in post || post.movedTo || uploads.some(({ picture }) => picture.src === path))
      lives.set(path, true)
    else if (!mayExist) lives.set(path, false)
    else if (requests++ < MOST_REQUESTS) lives.set(path, (await statusOf(c, path)) !== 404)
  }
  await Promise.all(open.map(look))
  return lives
}

/** The site's own routes and loaders are taken at their word, since running one could do anything. */
function isFixed({ router, app, bundle }: Site, path: string): boolean {
  const isRoute = app.router
    .match('GET', path)[0]
    .some(([[handler, route]]) => route.path !== '/*' && !isMiddleware(findTargetHandler(handler)))
  const isKnown = router
    .resolve(path)
    .some((target) =>
      target.kind === 'page'
        ? target.index in bundle.loaders || !(target.params || target.number)
        : target.kind !== 'stored post',
    )
  return isRoute || isKnown || isEndpoint(path)
}

async function statusOf(c: AdminContext, path: string): Promise<number> {
  const { app, bundle } = siteOf(c)
  const isFile = /^\/(static|media)\//.test(path)
  const url = new URL(linkTo(path, !isFile && bundle.settings.trailingSlash), c.req.url)
  const request = new Request(url, { method: 'HEAD' })
  const response = path.startsWith('/static/')
    ? c.env.ASSETS.fetch(request)
    : app.fetch(request, c.env, executionContextOf(c))
  return (await response).status
}
