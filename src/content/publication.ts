// The one answer to whether a page of the site's files, or anything that belongs to it, is public at a moment.
// A draft is not in a production build at all, and store/ answers for stored posts.
import type { Catalog } from './catalog.ts'
import { isRemote, normalizePath, splitLink } from './paths.ts'
import type { Router, Target } from './router.ts'
import type { SiteData } from './site-data.ts'

/** The moment at which a page, by its index in the catalog, appears. */
export function opensAt({ dates, unlistedDates }: Catalog, index: number): number {
  return dates[index] ?? unlistedDates?.[index] ?? Number.NEGATIVE_INFINITY
}

export class Publication {
  readonly #site: SiteData
  readonly #router: Router

  constructor(site: SiteData, router: Router) {
    this.#site = site
    this.#router = router
  }

  /** What a path may be at this moment. Whatever waits for a scheduled page is left out, as if it were not there. */
  resolve(path: string, now: number): Target[] {
    if (this.ownersOf(path, now)?.length === 0) return []
    return this.#router.resolve(path).filter((target) => this.#isOut(target, now))
  }

  /** The paths of the published pages that a file belongs to. Undefined for one that is no page's. */
  ownersOf(path: string, now: number): string[] | undefined {
    const { catalog, routes } = this.#site
    return routes.owners?.[path]?.flatMap((index) =>
      opensAt(catalog, index) <= now ? (catalog.paths[index] ?? []) : [],
    )
  }

  #isOut(target: Target, now: number): boolean {
    if (target.kind === 'page') return opensAt(this.#site.catalog, target.index) <= now
    if (target.kind !== 'redirect' || isRemote(target.to)) return true
    // Redirects are one hop long, so this ends.
    const end = normalizePath(splitLink(target.to)[0])
    const [first] = this.#router.resolve(end)
    return this.ownersOf(end, now)?.length !== 0 && (first?.kind !== 'page' || this.#isOut(first, now))
  }
}
