import type { RouteTable } from '../../core/site-data.ts'
import { NearMisses } from '../../core/urls/near-misses.ts'
import { isRemote, normalizePath, pathToUrl, splitLink, withQuery } from '../../core/urls/paths.ts'
import { RedirectRules } from '../../core/urls/redirect-rules.ts'
import type { Router } from '../../core/urls/router.ts'

/** Browsers give up after as many. */
const MAX_HOPS = 20

interface WaysInput {
  paths: string[]
  routes: RouteTable
  router: Router
  /** Whether something that is no redirect answers at this path. */
  isAnswered(path: string): boolean
}

export interface Way {
  /** The link, and each that it is redirected to. */
  links: string[]
  /** Undefined if there is none. */
  end?: string
  /** False if a stored post could stop a visitor short of the end. */
  isCertain: boolean
}

/** Follows redirects in the order that the Worker tries them. */
export class Ways {
  readonly #input: WaysInput
  readonly #rules: RedirectRules
  #nearMisses: NearMisses | undefined

  constructor(input: WaysInput) {
    this.#input = input
    this.#rules = new RedirectRules(input.routes)
  }

  from(link: string): Way {
    const way: Way = { links: [], isCertain: true }
    for (let next: string | undefined = link; next !== undefined; next = this.#after(next, way)) {
      if (way.links.push(next) > MAX_HOPS) return way
    }
    return { ...way, end: way.links.at(-1) }
  }

  isRedirectedByQuery(link: string): boolean {
    return this.#byQuery(link) !== undefined
  }

  #byQuery(link: string): string | undefined {
    const query = this.#input.routes.queryRedirects && /^[^#?]*\?([^#]*)/.exec(link)?.[1]
    const found = query ? this.#rules.byQuery(normalizePath(splitLink(link)[0]), query) : undefined
    return found && withQuery(found.to, `?${found.others}`)
  }

  #after(link: string, way: Way): string | undefined {
    if (isRemote(link)) return undefined
    const [, asked = '', fragment = ''] = /^([^#]*)(.*)$/s.exec(link) ?? []
    const moved = this.#byPath(splitLink(link)[0], way)
    const next = this.#byQuery(link) ?? (moved && withQuery(moved, asked))
    return next?.includes('#') ? next : next && next + fragment
  }

  #byPath(spelling: string, way: Way): string | undefined {
    const { paths, routes, router, isAnswered } = this.#input
    const path = normalizePath(spelling)
    const [target] = router.resolve(path)
    if (target?.kind === 'redirect') return target.to
    if (isAnswered(path)) return undefined
    const hop = this.#rules.byPattern(spelling)
    if (hop && target?.kind === 'stored post') way.isCertain = false
    if (hop) return hop.to
    this.#nearMisses ??= new NearMisses(paths, routes)
    const [page, rival] = this.#nearMisses.pagesNear(path).flatMap((index) => paths[index] ?? [])
    return page === undefined || rival !== undefined ? undefined : pathToUrl(page)
  }
}
