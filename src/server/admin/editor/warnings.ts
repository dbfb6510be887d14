import { findTargetHandler, isMiddleware } from 'hono/utils/handler'
import { decodeSegment, linkTo, normalizePath } from '../../../core/urls/paths.ts'
import { isEndpoint } from '../../../core/urls/router.ts'
import { executionContextOf } from '../../http/background.ts'
import { requireDatabase } from '../../http/problem.ts'
import { logError } from '../../log.ts'
import { type Site, siteOf, type Unpublished } from '../../site.ts'
import { uploadsAt } from '../../store/uploads.ts'
import type { AdminContext } from '../view.ts'
import { askStored } from './ask-stored.ts'

/** Each costs a subrequest or two, of the free plan's 50. */
const MOST_REQUESTS = 12
const MOST_PATHS = 200
const EDGE = '<!--body-->'

interface Warning {
  message: string
  /** What to look for in the text. */
  words: string
}

/** What the author would want to mend before readers see it. A check that fails does not stop a post. */
export async function warningsFor(c: AdminContext, post: Unpublished): Promise<Warning[]> {
  try {
    return await check(c, post)
  } catch (error) {
    logError('checking a post failed', error, { requestId: c.get('requestId') })
    return [{ message: 'The links and images could not be checked.', words: '' }]
  }
}

async function check(c: AdminContext, post: Unpublished): Promise<Warning[]> {
  const site = siteOf(c)
  // The whole page, since partials and images are filled in as it renders, and its layout has ids too.
  const page = await site.renderUnpublished(c, { ...post, html: EDGE + post.html + EDGE })
  const body = page.split(EDGE)[1] ?? post.html
  const { url: address = c.req.url, trailingSlash } = site.bundle.settings
  const base = new URL(linkTo(post.record.path, trailingSlash), address)
  const [links, images, named] = await Promise.all([
    elementsOf(body, 'a[href]'),
    elementsOf(body, 'img[src]'),
    elementsOf(page, '[id], a[name]'),
  ])
  const ids = new Set(['', 'top', ...named.flatMap(({ id, name }) => [id, name])])
  const local = [...new Set([...links, ...images].map(({ href, src }) => href ?? src ?? ''))].flatMap(
    (written) => {
      const url = URL.parse(written, base)
      return url?.origin === base.origin
        ? [{ written, path: normalizePath(url.pathname), hash: url.hash }]
        : []
    },
  )
  const paths = [...new Set(local.map(({ path }) => path))].filter((path) => path !== post.record.path)
  const lives = await findLiving(c, paths.slice(0, MOST_PATHS))
  const unchecked = paths.filter((path) => !lives.has(path)).length
  const isDead = ({ path, hash }: (typeof local)[number]): boolean =>
    path === post.record.path ? !ids.has(decodeSegment(hash.slice(1))) : lives.get(path) === false

  return [
    ...local
      .filter(isDead)
      .map(({ written }) => decodeSegment(written))
      .map((words) => ({ message: `Nothing on the site is at ${words}`, words })),
    ...images
      .filter(({ alt }) => !alt?.trim())
      .map(({ src = '' }) => ({ message: `This image has no description: ${src}`, words: src })),
    ...(unchecked > 0
      ? [{ message: `Too many links to check: ${unchecked} were left out.`, words: '' }]
      : []),
  ]
}

/** The attributes of each. */
async function elementsOf(html: string, selector: string): Promise<Partial<Record<string, string>>[]> {
  const found: Record<string, string>[] = []
  const element = ({ attributes }: Element): void => {
    found.push(
      Object.fromEntries([...attributes].map(([name, value]) => [name, value?.replaceAll('&amp;', '&')])),
    )
  }
  await new HTMLRewriter().on(selector, { element }).transform(new Response(html)).arrayBuffer()
  return found
}

/** Asks the route table first, then the database, and only for what is left the site itself. */
async function findLiving(c: AdminContext, paths: string[]): Promise<Map<string, boolean>> {
  const site = siteOf(c)
  const db = requireDatabase(c.env)
  const lives = new Map<string, boolean>()
  for (const path of paths) {
    if (site.publication.withholds(path, Date.now())) lives.set(path, false)
    else if (isFixed(site, path)) lives.set(path, true)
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
