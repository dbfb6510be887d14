import { IN_TEMPLATES } from '../entries/fields.ts'
import { headingsOf } from '../html/headings.ts'
import type { Html } from '../html/html.ts'
import { directionOf } from '../languages/direction.ts'
import type { Settings } from '../site-data.ts'
import { joinPath } from '../urls/paths.ts'
import type { PageRecord } from './catalog.ts'
import { allPosts, postsIn, termPrefix } from './lists.ts'
import { termParameter } from './tags.ts'
import { bodyOf, ownValues, PostList, PostView, TagView, type ViewContext } from './views.ts'

export interface PageRequest {
  record: PageRecord
  /** The path that was asked for, which for `[slug].html` is not the record's. */
  path: string
  /** The same without `/page/2`. */
  basePath: string
  number: number
  params: Record<string, string>
  /** On a term's page. */
  term?: TagView
  /** Its place in the catalog, unless it is a stored post. */
  index?: number
  origin: string
  requestId?: string
  /** What a search page has found. The author's own keys of these names win. */
  search?: Names
  /** If the render has it already. */
  body?: Html
}

type Names = Record<string, unknown>

const FRONT_MATTER_NAMES = [...IN_TEMPLATES.map(([name]) => name), 'readingTime'] as (keyof PostView)[]

/** Listing every term takes a query, so it waits until a template asks. A nearer name replaces it. */
class WithAllTerms {
  [name: string]: unknown
  readonly #context: ViewContext

  constructor(context: ViewContext) {
    this.#context = context
    for (const taxonomy of context.taxonomies) {
      const set = (value: unknown): void => replace(this, taxonomy, value)
      Object.defineProperty(this, taxonomy, {
        get: () => allTerms(taxonomy, context),
        set,
        configurable: true,
      })
    }
  }

  get tags(): unknown {
    return allTerms('tags', this.#context)
  }

  set tags(value: unknown) {
    replace(this, 'tags', value)
  }
}

function replace(names: Names, name: string, value: unknown): void {
  Object.defineProperty(names, name, { value, enumerable: true, writable: true })
}

function allTerms(taxonomy: string, context: ViewContext): TagView[] {
  const terms = context.archive.terms(termPrefix(context.lang, taxonomy))
  return (context.translator?.sortTerms(terms) ?? terms).map(
    ({ name, count }) => new TagView(name, taxonomy, context, count),
  )
}

/** The posts that a page lists. */
export function listOf(
  { record, term }: Pick<PageRequest, 'record' | 'term'>,
  context: ViewContext,
): PostList {
  return term?.posts ?? new PostList(context, postsIn(context.lang, record.folder))
}

/** The page that is being shown. Its body keeps its ids, however it is asked for. */
class OwnPage extends PostView {
  readonly #body: () => Html

  constructor(record: PageRecord, context: ViewContext, { isTocASwitch }: Settings, body?: Html) {
    super(record, context)
    this.#body = () => body ?? bodyOf(record, context)
    const own: unknown = Reflect.get(this, 'toc')
    if (own !== undefined && !isTocASwitch) return
    Object.defineProperty(this, 'toc', {
      get: () =>
        /^(false|no|off)$/i.test(typeof own === 'object' ? '' : String(own))
          ? []
          : headingsOf(this.body.markup, this.title),
      enumerable: false,
    })
  }

  override get body(): Html {
    return this.#body()
  }
}

/** The page's front matter, which a Markdown page also hands to its layout as attributes. */
export function frontMatterNames({ record, path }: PageRequest, context: ViewContext): Names {
  const view = new PostView({ ...record, path }, context)
  const names: Names = { ...ownValues(record, context), slug: view.slug }
  if (record.item !== undefined && record.own?.item === undefined) names.item = record.item
  for (const key of FRONT_MATTER_NAMES) if (view[key] !== undefined) names[key] = view[key]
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
  const { record, path, params, term, origin, requestId } = request
  const posts = new PostList(context, allPosts(context.lang))
  const page = Object.assign(new OwnPage({ ...record, path }, context, settings, request.body), {
    canonical: origin + context.link(path),
    params,
    requestId,
  })
  if (record.paginate)
    Object.defineProperties(page, pagination(request, listOf(request, context), record.paginate, context))
  addLanguagesAndFeeds(page as unknown as Names, request, context, context.lang ?? settings.lang)
  for (const [name, value] of Object.entries(request.search ?? {}))
    if (!(name in (record.own ?? {}))) Object.defineProperty(page, name, { value })
  const site = Object.assign(new WithAllTerms(context), context.translator?.siteValues() ?? settings.site, {
    url: origin,
  })
  return Object.assign(
    new WithAllTerms(context),
    { site, page, posts, ...(context.data && { data: context.data }) },
    frontMatter,
    { ...params, ...(term && { [termParameter(record.path)]: term }) },
    data,
  )
}

/** These yield to an author's own keys. They are not enumerable, so that a page's JSON loads nothing for them. */
function addLanguagesAndFeeds(page: Names, request: PageRequest, context: ViewContext, lang: string): void {
  const { translator, link } = context
  const add = (name: string, get: () => unknown): void => {
    if (page[name] === undefined || (translator && page[name] === null))
      Object.defineProperty(page, name, { get, enumerable: false })
  }
  add('lang', () => lang)
  add('dir', () => directionOf(lang))
  add('translations', () => translator?.translationsOf(request) ?? [])
  add('languageLinks', () => translator?.translationsOf(request, true) ?? [])
  add('alternates', () => translator?.alternatesOf(request) ?? [])
  if (!request.record.feed) return
  const feed = (name: string): string => link(joinPath(request.basePath, name))
  add('feeds', () => ({ rss: feed('feed.xml'), atom: feed('atom.xml'), json: feed('feed.json') }))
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
