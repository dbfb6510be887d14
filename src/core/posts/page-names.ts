import { headingsOf } from '../html/headings.ts'
import type { Html } from '../html/html.ts'
import type { Settings } from '../site-data.ts'
import { joinPath } from '../urls/paths.ts'
import type { PageRecord } from './catalog.ts'
import { bodyOf, ownValues, PostList, PostView, TagView, type ViewContext } from './views.ts'

export interface PageRequest {
  record: PageRecord
  /** The path that was asked for, which for `[slug].html` is not the record's. */
  path: string
  /** The same without `/page/2`. */
  basePath: string
  number: number
  params: Record<string, string>
  tag?: TagView
  origin: string
  requestId?: string
}

type Names = Record<string, unknown>

/** Listing every tag takes a query, so it waits until a template asks. A nearer `tags` replaces it. */
class WithAllTags {
  [name: string]: unknown
  readonly #context: ViewContext

  constructor(context: ViewContext) {
    this.#context = context
  }

  get tags(): unknown {
    return this.#context.archive.tags().map(({ name, count }) => new TagView(name, this.#context, count))
  }

  set tags(value: unknown) {
    Object.defineProperty(this, 'tags', { value, enumerable: true, writable: true })
  }
}

/** The page that is being shown. Its body keeps its ids, however it is asked for. */
class OwnPage extends PostView {
  readonly #body: () => Html

  constructor(record: PageRecord, context: ViewContext) {
    super(record, context)
    this.#body = () => bodyOf(record, context)
    // An author's own `toc`, which other generators read as a switch, stays what it is.
    if (!('toc' in this))
      Object.defineProperty(this, 'toc', { get: () => headingsOf(this.body.markup, this.title) })
  }

  override get body(): Html {
    return this.#body()
  }
}

/** The page's front matter, which a Markdown page also hands to its layout as attributes. */
export function frontMatterNames({ record, path }: PageRequest, context: ViewContext): Names {
  const view = new PostView({ ...record, path }, context)
  const names: Names = { ...ownValues(record, context), slug: view.slug }
  for (const key of [
    'title',
    'summary',
    'description',
    'date',
    'updated',
    'readingTime',
    'draft',
    'noindex',
  ] as const) {
    if (view[key] !== undefined) names[key] = view[key]
  }
  // Every post has its own `tags`, or an untagged one would show the whole site's.
  if (record.tags || record.date !== undefined) names.tags = view.tags
  return names
}

/** What `{{name}}` finds below loop variables and slots: loader data, then front matter, then the globals. */
export function pageNames(
  request: PageRequest,
  context: ViewContext,
  settings: Settings,
  frontMatter: Names,
  data?: object,
): Names {
  const { record, path, params, tag, origin, requestId } = request
  const posts = new PostList(context, '')
  const page = Object.assign(new OwnPage({ ...record, path }, context), {
    canonical: origin + context.link(path),
    params,
    requestId,
  })
  if (record.paginate)
    Object.defineProperties(page, pagination(request, tag?.posts ?? posts, record.paginate, context))
  const site = Object.assign(new WithAllTags(context), settings.site, { url: origin })
  return Object.assign(
    new WithAllTags(context),
    { site, page, posts, ...(settings.data && { data: settings.data }) },
    frontMatter,
    { ...params, ...(tag && { tag }) },
    data,
  )
}

function pagination(
  { basePath, number }: PageRequest,
  list: PostList,
  size: number,
  context: ViewContext,
): PropertyDescriptorMap {
  const count = (): number => Math.max(1, Math.ceil(list.length / size))
  const linkTo = (target: number): object => ({
    url: context.link(target === 1 ? basePath : joinPath(basePath, `page/${target}`)),
  })
  return {
    posts: { value: list.slice((number - 1) * size, number * size) },
    number: { value: number },
    count: { get: count },
    previous: { value: number > 1 ? linkTo(number - 1) : null },
    next: { get: () => (number < count() ? linkTo(number + 1) : null) },
  }
}
