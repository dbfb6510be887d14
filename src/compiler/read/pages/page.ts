import type { FieldPath, FieldSet } from '../../../core/fields/field.ts'
import type { Form } from '../../../core/forms/form.ts'
import type { CallFacts } from '../../../core/markdown/calls/facts.ts'
import type { FileSource } from '../../../core/markdown/kept.ts'
import type { RenderedMarkdown } from '../../../core/markdown/references.ts'
import type { CspSources, PageRecord } from '../../../core/posts/catalog.ts'
import { isAdminPath, parameterName } from '../../../core/urls/paths.ts'
import type { Place, Source } from '../../diagnostics/diagnostics.ts'
import type { LocalFile } from '../../files.ts'
import type { Unloadable } from '../../links/unloadable.ts'
import type { Template } from '../../template/ast.ts'
import type { Slip } from '../markdown/slips.ts'
import type { PageMeta } from './meta/page-meta.ts'
import type { PageFile } from './page-file.ts'

export const PAGES = 'templates/pages'
export const PARTIALS = 'templates/partials'

const OPTIONAL_KEYS = ['summary', 'date', 'updated', 'tags'] as const

/** All that the build needs to know of a Markdown body, short of writing it out. */
export interface MarkdownFacts extends Omit<RenderedMarkdown, 'html' | 'heading' | 'excerpt'>, CallFacts {
  hash: string
  bytes: number
  /** Of the whole file, if it is Markdown. */
  textHash?: string
  csp?: CspSources
  unloadable?: Unloadable[]
  slips?: Slip[]
  /** The stamp of each file whose code it shows. */
  codeFiles?: Record<string, string>
  /** The line on which the body starts. */
  firstLine: number
  /** Its offset in the file's text. */
  bodyStart: number
}

export interface Markdown {
  facts: MarkdownFacts
  /** Absent when the facts come from the last build. */
  html?: string
  /** What the editor needs of it. Absent like `html`. */
  kept?: Pick<FileSource, 'text' | 'fences'> & { html: string[] }
}

/** The heading and the excerpt stand in for missing front matter, and are remembered only as that. */
export type RenderedBody = Markdown & { html: string } & Pick<RenderedMarkdown, 'heading' | 'excerpt'>

/** The `each` of a page's front matter. */
export interface Each {
  /** Its one placeholder gives the items. */
  list: Template
  place: Place
  /** The other keys: those that hold as they are written, and those with placeholders. */
  fixed: Record<string, unknown>
  computed: Map<string, Template>
  /** The page is a whole document, or starts with a partial, so it takes no layout from its folder. */
  isWhole: boolean
}

/** What a page from data is made from. */
export interface PageItem {
  value: unknown
  params: Record<string, string>
  /** Its template's, with the parameters filled in. */
  pageFile: PageFile
  /** Its data file. Absent for what a filter has made, such as a group. */
  source?: Source
  placeOf(path: FieldPath): Place
}

export interface PageForm extends Form {
  /** Its place among the site's forms. */
  index: number
  /** False if its file has a mistake. Its page is then not held to it. */
  isWhole: boolean
  placeOf(path: FieldPath): Place
}

export interface Page {
  /** Relative to the site. The pages from data of one template share it. */
  file: string
  meta: PageMeta
  /** The page itself, or a Markdown page's layout. Absent after a mistake that has been reported. */
  template?: Template
  markdown?: Markdown
  loaderFile?: string
  /** Set until the page is replaced by those of its items. */
  each?: Each
  item?: PageItem
  /** What the `_fields.yaml` files above it declare, if it is an entry. */
  fields?: FieldSet
  form?: PageForm
  discussion?: PageRecord['discussion']
  /** Set on a search page: how many results it shows at a time. */
  searchResults?: number
  /** On a site with languages: the page in each that has it, itself among them. The first language is undefined. */
  translations?: Map<string | undefined, Page>
  /** The page in the first language that it translates, or is a copy of. */
  original?: Page
  /** Where its body's links and images lead. */
  urls?: FileSource['urls']
  /** The images that its front matter names. */
  ownImages?: LocalFile[]
  /** Of the body's CSS that holds local URLs, which is final only once those are followed. */
  styleHashes?: string[]
}

/** The file that an author edits to change a page. For a page from data, that is its data file. */
export function sourceFileOf({ file, item }: Page): string {
  return item?.source?.file ?? file
}

export function hasParameters({ meta }: Page): boolean {
  return meta.path.includes('[') && meta.path.split('/').some(parameterName)
}

/** For 404.html and 500.html, the status. */
export function errorStatusOf({ meta }: Page): string | undefined {
  return /^\/(404|500)(\.html)?$/.exec(meta.path.slice(meta.lang ? meta.lang.length + 1 : 0))?.[1]
}

export function isErrorPage(page: Page): boolean {
  return errorStatusOf(page) !== undefined
}

/** Whether a page belongs in lists and the sitemap at all. */
export function isListable(page: Page): boolean {
  return (
    !page.meta.unlisted &&
    !isAdminPath(page.meta.path) &&
    !hasParameters(page) &&
    !isErrorPage(page) &&
    !page.template?.format
  )
}

export function isPost(page: Page): boolean {
  return page.meta.date !== undefined && isListable(page)
}

/** For pages from data, which share a template: each key that any of them has. */
export function jointMeta([first, ...rest]: [Page, ...Page[]]): PageMeta {
  const joint = { ...first.meta, own: { ...first.meta.own } }
  for (const { meta } of rest) {
    for (const key of OPTIONAL_KEYS) if (joint[key] === undefined) Object.assign(joint, { [key]: meta[key] })
    for (const key in meta.own) joint.own[key] ??= null
  }
  return joint
}
