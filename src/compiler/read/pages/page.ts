import type { RenderedMarkdown } from '../../../core/markdown/references.ts'
import type { CspSources } from '../../../core/posts/catalog.ts'
import type { Unloadable } from '../../links/unloadable.ts'
import type { Template } from '../../template/ast.ts'
import type { PageMeta } from './page-meta.ts'

export const PAGES = 'templates/pages'
export const PARTIALS = 'templates/partials'

/** All that the build needs to know of a Markdown body, short of writing it out. */
export interface MarkdownFacts extends Omit<RenderedMarkdown, 'html' | 'heading' | 'excerpt'> {
  hash: string
  bytes: number
  csp?: CspSources
  unloadable?: Unloadable[]
  /** The line on which the body starts. */
  firstLine: number
}

export interface Markdown {
  facts: MarkdownFacts
  /** Absent when the facts come from the last build. */
  html?: string
}

/** The heading and the excerpt stand in for missing front matter, and are remembered only as that. */
export type RenderedBody = Required<Markdown> & Pick<RenderedMarkdown, 'heading' | 'excerpt'>

export interface Page {
  /** Relative to the site. */
  file: string
  meta: PageMeta
  /** The page itself, or a Markdown page's layout. Absent after a mistake that has been reported. */
  template?: Template
  markdown?: Markdown
  loaderFile?: string
  /** Of the body's CSS that holds local URLs, which is final only once those are followed. */
  styleHashes?: string[]
}
