import type { DatePatterns } from './dates.ts'
import type { Catalog, CspSources } from './posts/catalog.ts'

/** site.yaml, with its defaults filled in. */
export interface Settings {
  /** All of it, for templates. */
  site: Record<string, unknown>
  title: string
  description: string
  lang: string
  url?: string
  trailingSlash: boolean
  postsPath: string
  /** Uploads are resized to these too. */
  imageWidths: number[]
  cache: { maxAge: number; stale: number; staleIfError: number }
}

/** What decides which page a path is. The Worker and the link check share it. */
export interface RouteTable {
  /** Pages with parameters, most specific first, as indexes into the catalog. */
  patterns: number[]
  /** The pages that have `paginate`. */
  paginated: number[]
  tagPage?: number
  notFoundPage?: number
  errorPage?: number
  redirects: [from: string, to: string, status: number][]
  /** The files of `public/` outside `static/`. */
  rootFiles: string[]
  /** For a file beside the pages, by its path: the pages that refer to it, as indexes into the catalog. */
  owners?: Record<string, number[]>
}

/** The plain data of a built site. */
export interface SiteData {
  settings: Settings
  catalog: Catalog
  routes: RouteTable
  /** Changes when the paths that files have taken do. */
  claims: string
  /** Each image's `Picture` as JSON, by its path. */
  pictures: Record<string, string>
  datePatterns?: DatePatterns
  /** Set under `csp: strict`. */
  csp?: CspSources
  /** The template that stored posts are shown in. */
  storedLayout?: number
}
