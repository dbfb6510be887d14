// Tells the template check what views.ts and page-names.ts of core/posts/ give a template at run time.

import { parameterName } from '../../../core/urls/paths.ts'
import type { DataFile, DataFolder } from '../../read/data-files.ts'
import type { Page } from '../../read/pages/page.ts'
import type { LoadedConfig } from '../../read/settings-file.ts'
import type { PageScope } from './infer.ts'
import { fieldShapes, listOf, recordOf, type Shape, shapeOf, UNKNOWN, VALUE } from './shape.ts'

const ALWAYS = ['slug', 'draft', 'noindex']
const FROM_RECORD = ['title', 'summary', 'description', 'date', 'updated', 'readingTime']

function values(names: string[]): [string, Shape][] {
  return names.map((name) => [name, VALUE])
}

function ownShapes(pages: Page[]): Map<string, Shape> {
  return fieldShapes(pages.map(({ meta, file }) => ({ value: meta.own, place: { file } })))
}

function dataShape(entry: DataFile | DataFolder): Shape {
  if (!(entry instanceof Map)) return shapeOf([entry])
  return { kind: 'record', fields: new Map(Array.from(entry, ([name, inner]) => [name, dataShape(inner)])) }
}

function headingsShape(): Shape {
  const heading = recordOf({ id: VALUE, title: VALUE })
  const headings = listOf(heading)
  heading.fields.set('children', headings)
  return headings
}

export class PageShapes {
  readonly #post = recordOf({})
  readonly #posts = listOf(this.#post)
  readonly #headings = headingsShape()
  readonly #tag: Shape
  readonly #tags: Shape
  readonly #site: Shape
  readonly #data: Shape | undefined

  constructor(config: LoadedConfig, posts: Page[], hasTagPage: boolean, data?: DataFolder) {
    this.#data = data && dataShape(data)
    const isDangling = !hasTagPage && posts.some(({ meta }) => meta.tags?.length)
    const url: Shape = isDangling
      ? { kind: 'value', warning: "A tag's URL leads nowhere without templates/pages/tags/[tag].html." }
      : VALUE
    this.#tag = { ...recordOf({ name: VALUE, url, posts: this.#posts }), isPrintable: true }
    this.#tags = listOf(this.#tag)
    const known = values([...ALWAYS, ...FROM_RECORD, 'url', 'body'])
    this.#post.fields = new Map([
      ['card', VALUE],
      ...ownShapes(posts),
      ...known,
      ['tags', this.#tags],
      ['previous', this.#post],
      ['next', this.#post],
    ])
    const given = fieldShapes([{ value: config.settings.site, place: config.placeOf() }])
    this.#site = config.isWhole
      ? { kind: 'record', fields: new Map([['tags', this.#tags], ...given, ['url', VALUE]]) }
      : UNKNOWN
  }

  /** The names of pages that have the same keys. `frontMatter` is what a layout also gets as attributes. */
  of(pages: [Page, ...Page[]], isTagPage: boolean): { scope: PageScope; frontMatter: Map<string, Shape> } {
    const [{ meta, markdown, loaderFile }] = pages
    const isPost = meta.date !== undefined
    const has: Record<string, unknown> = {
      ...meta,
      description: meta.summary,
      readingTime: markdown,
      updated: meta.updated ?? (isPost || undefined),
    }
    const frontMatter = new Map([
      ...ownShapes(pages),
      ...values([...ALWAYS, ...FROM_RECORD.filter((key) => has[key] !== undefined)]),
    ])
    if (meta.tags || isPost) frontMatter.set('tags', this.#tags)

    const params = new Map(values(meta.path.split('/').flatMap((segment) => parameterName(segment) ?? [])))
    const page = new Map<string, Shape>([
      ['card', VALUE],
      ...frontMatter,
      ...values(['url', 'canonical']),
      ['tags', this.#tags],
      ['params', { kind: 'record', fields: params }],
    ])
    if (markdown) page.set('body', VALUE)
    if (!page.has('toc')) page.set('toc', this.#headings)
    if (meta.path === '/500') page.set('requestId', VALUE)
    if (isPost) page.set('previous', this.#post).set('next', this.#post)
    if (meta.paginate) {
      const link = recordOf({ url: VALUE })
      page
        .set('posts', this.#posts)
        .set('number', VALUE)
        .set('count', VALUE)
        .set('previous', link)
        .set('next', link)
    }

    const globals: Record<string, Shape> = {
      site: this.#site,
      page: { kind: 'record', fields: page },
      posts: this.#posts,
      tags: this.#tags,
      ...(this.#data && { data: this.#data }),
    }
    const names = new Map([...Object.entries(globals), ...frontMatter, ...params])
    if (isTagPage) names.set('tag', this.#tag)
    return { scope: { names, hasLoader: loaderFile !== undefined }, frontMatter }
  }
}

/** Markdown pages with one signature are checked once. */
export function signatureOf({ file, meta, markdown, template, loaderFile }: Page): string {
  if (!markdown || loaderFile || meta.paginate || meta.path.includes('[') || meta.path === '/500') return file
  const presence = [meta.summary, meta.date, meta.updated, meta.tags].map((value) =>
    Number(value !== undefined),
  )
  return `${template?.source.file}\0${presence}\0${Object.keys(meta.own).sort()}`
}
