import type { Context } from 'hono'
import { strictPolicy } from '../../../core/html/csp.ts'
import { Html } from '../../../core/html/html.ts'
import type { Picture } from '../../../core/html/picture.ts'
import { fillDeferredImages } from '../../../core/markdown/stored-images.ts'
import { createIdSeparator } from '../../../core/markdown/unique-ids.ts'
import { Archive } from '../../../core/posts/archive.ts'
import { type PageRecord, recordAt } from '../../../core/posts/catalog.ts'
import { termPrefix } from '../../../core/posts/lists.ts'
import { frontMatterNames, listOf, type PageRequest, pageNames } from '../../../core/posts/page-names.ts'
import { termParameter } from '../../../core/posts/tags.ts'
import { bodyOf, PostView, TagView, type ViewContext } from '../../../core/posts/views.ts'
import type { Scope, TemplateFunction, Values } from '../../../core/runtime/scope.ts'
import {
  escapeSegment,
  isAdminPath,
  joinPath,
  linkTo,
  normalizePath,
  originOf,
} from '../../../core/urls/paths.ts'
import { inLanguage } from '../../../core/urls/patterns.ts'
import type { Feed, PageTarget } from '../../../core/urls/router.ts'
import type { Rendered } from '../../cache/page-cache.ts'
import type { Recorder } from '../../cache/recorder.ts'
import type { SiteEnv } from '../../env.ts'
import { logError } from '../../log.ts'
import type { Site, Unpublished } from '../../site.ts'
import { plainPage } from '../plain-page.ts'
import { document, NOT_FOUND, passingDocument, redirection } from '../rendered.ts'
import { type Asked, askedOf } from '../search-query.ts'
import { Reader } from './reader.ts'
import { runLoader } from './run-loader.ts'

/** For a site that has stored posts and no layout for them. */
const plainLayout: TemplateFunction = ({ lang }, { title }, { body }) =>
  plainPage(lang, String(title), (body as Html).markup)

/** One render. It sees the request only through what is in the cache key, unless its loader is uncached. */
export class Renderer {
  readonly #site: Site
  readonly #c: Context<SiteEnv>
  readonly #recorder: Recorder
  readonly #reader: Reader
  readonly #view: ViewContext
  readonly #origin: string
  /** Of what is rendered, which for an error page is not the request's. */
  #path: string | undefined
  /** Whoever reads such a post may have passed none of the logins at its path. */
  #isUnpublished = false
  #isFillingCalls = false

  /** With `filesOnly`, it renders as if there were no database. */
  constructor(site: Site, c: Context<SiteEnv>, recorder: Recorder, filesOnly = false) {
    const { catalog, settings, routes } = site.bundle
    const link = (path: string): string => linkTo(path, settings.trailingSlash)
    this.#site = site
    this.#c = c
    this.#recorder = recorder
    this.#reader = new Reader(
      site,
      { ASSETS: c.env?.ASSETS, DB: filesOnly ? undefined : c.env?.DB },
      recorder,
    )
    this.#origin = settings.url ?? originOf(c.req.url)
    const archive = new Archive(catalog, this.#reader, this.#reader.now, settings.postsPath)
    this.#view = {
      archive,
      taxonomies: settings.taxonomies,
      ownKeys: catalog.ownKeys,
      link,
      termPath(prefix, key) {
        const [, lang, taxonomy = 'tags'] = prefix.split('\t')
        const pattern =
          catalog.paths[routes.termPages?.[prefix] ?? -1] ??
          inLanguage(lang || undefined, `/${taxonomy}/[tag]`)
        return pattern.replace(`[${termParameter(pattern)}]`, () =>
          escapeSegment(archive.termSegment(prefix, key)),
        )
      },
      isGuarded: (path) => site.middleware.hides(path, this.#isUnpublished ? undefined : this.#path),
      cards: site.bundle.cards,
      findPicture: (path) => this.#findPicture(path),
      finishBody: (html, record) => this.#finishBody(html, record),
    }
    this.#view.translator = site.languages?.translator(this.#view, this.#reader, this.#origin)
  }

  /** An uncached loader may answer with a whole response of its own. */
  async page(
    { index, basePath, params = {}, number }: PageTarget,
    requestId?: string,
  ): Promise<Rendered | Response> {
    const { catalog, loaders, settings } = this.#site.bundle
    const { archive, link } = this.#view
    if (!archive.isPublished(index)) return NOT_FOUND
    if (number === 1) return redirection(link(basePath), 301)
    const record = recordAt(catalog, index)
    this.#view.lang = record.lang
    const pageSuffix = (base: string): string => (number ? joinPath(base, `page/${number}`) : base)
    const request: PageRequest = {
      record,
      index,
      path: pageSuffix(basePath),
      basePath,
      number: number ?? 1,
      params,
      origin: this.#origin,
      requestId,
    }

    if (record.taxonomy) {
      const found = await this.#reader.settle(() => this.#findTerm(record, params))
      if (!found) return NOT_FOUND
      if (found.url !== link(basePath)) return redirection(link(pageSuffix(normalizePath(found.url))), 302)
      request.term = found.term
    }
    if (number && record.paginate) {
      const total = await this.#reader.settle(() => listOf(request, this.#view).length)
      if ((number - 1) * record.paginate >= total) return NOT_FOUND
    }

    const asked = askedOf(this.#site.bundle, this.#c, index)
    if (asked) request.search = await this.#search(record, asked)

    const loader = loaders[index]
    const data = loader
      ? await runLoader(
          { loader, pattern: record.path, params, defaultMaxAge: settings.cache.maxAge },
          this.#c,
          this.#recorder,
        )
      : {}
    if (data instanceof Response)
      return loader?.cache === false ? data : redirection(data.headers.get('location') ?? '/', data.status)
    return data
      ? this.#html(request, loader && data, loader?.cache === false || isAdminPath(basePath))
      : NOT_FOUND
  }

  async storedPost(path: string): Promise<Rendered> {
    const found = await this.#reader.settle(() => this.#reader.stored('post', { path }))
    if (!found) return NOT_FOUND
    if (!('record' in found)) {
      this.#reader.expireAt(found.changesAt)
      return found.movedTo ? redirection(this.#view.link(found.movedTo), 301) : NOT_FOUND
    }
    const record = { ...found.record, template: this.#site.bundle.storedLayout }
    return this.#html({ record, path, basePath: path, number: 1, params: {}, origin: this.#origin })
  }

  unpublished(post: Unpublished): Promise<Rendered> {
    this.#isUnpublished = true
    this.#reader.assume(post)
    return this.storedPost(post.record.path)
  }

  /** A path under a language that has nothing there. */
  async untranslated(path: string): Promise<Rendered> {
    this.#view.lang = this.#site.languages?.at(path)
    const found = await this.#reader.settle(() => this.#view.translator?.fallbackFor(path))
    return found === undefined ? NOT_FOUND : redirection(this.#view.link(found), 302)
  }

  async generated(path: string, feed?: Feed): Promise<Rendered> {
    const { bundle, languages } = this.#site
    const { build, catalog, routes, settings, lazy } = bundle
    const { generateFeed, generateIndex } = await lazy.onDemand()
    const [context, source, origin] = [this.#view, this.#reader, this.#origin]
    this.#path = path
    const record = feed?.list && recordAt(catalog, feed.list.index)
    context.lang = record ? record.lang : feed?.lang
    const generated = await source.settle(() => {
      const { termPages } = routes
      if (!feed)
        return generateIndex(path, {
          catalog,
          context,
          source,
          origin,
          termPages,
          timezone: settings.timezone,
          languages,
        })
      const found = record?.taxonomy ? this.#findTerm(record, feed.list?.params ?? {}) : undefined
      const page = context.link(feed.list?.basePath ?? inLanguage(context.lang, '/'))
      // A guard has judged the path as it was spelled, so a term has its feed under its own spelling only.
      if (record?.taxonomy && found?.url !== page) return undefined
      const site = context.translator?.siteValues() ?? settings.site
      return generateFeed(feed.name, listOf({ record: record ?? { path }, term: found?.term }, context), {
        title: [found?.term.name ?? record?.title, site.title].filter(Boolean).join(' · '),
        description: String(record?.description ?? record?.summary ?? site.description ?? ''),
        author: site.author,
        lang: context.lang ?? settings.lang,
        ...{ origin, page, self: context.link(path) },
        translateLinks: context.translator?.translateLinks.bind(context.translator),
      })
    })
    return generated?.text === undefined
      ? NOT_FOUND
      : document(generated.text, build, { 'content-type': `${generated.type}; charset=utf-8` })
  }

  #findTerm(
    { path, lang, taxonomy = '' }: PageRecord,
    params: Record<string, string>,
  ): { term: TagView; url: string } | undefined {
    const found = this.#view.archive.termAt(termPrefix(lang, taxonomy), params[termParameter(path)] ?? '')
    const term = found && new TagView(found.name, taxonomy, this.#view, found.count)
    return term && { term, url: term.url }
  }

  async #search(page: PageRecord, asked: Asked): Promise<Values | undefined> {
    const loan = { site: this.#site, c: this.#c, reader: this.#reader, recorder: this.#recorder }
    return (await this.#site.bundle.lazy.search?.())?.searchNames(loan, page, asked, (record, snippet) =>
      Object.assign(new PostView(record, this.#view), { snippet: new Html(snippet) }),
    )
  }

  async #html(request: PageRequest, data?: object, isPrivate = false): Promise<Rendered> {
    const { build, templates, csp, dev } = this.#site.bundle
    const { record } = request
    this.#path = request.path
    this.#view.lang = record.lang
    const { translator } = this.#view
    const template = templates[record.template ?? -1] ?? plainLayout
    const html = await this.#reader.settle(() => {
      const body = record.body && bodyOf(record, this.#view)
      this.#view.separateIds = createIdSeparator(body?.markup)
      const frontMatter = frontMatterNames(request, this.#view)
      const scope = this.#scope(request, frontMatter, data)
      const shown =
        body && translator ? new Html(translator.keepingOriginal(body.markup, request.path)) : body
      const page = shown
        ? template(scope, frontMatter, { body: shown, default: shown })
        : template(scope, {}, {})
      return translator ? translator.translateLinks(page) : page
    })
    const text = dev ? dev.decorate(html) : html
    const headers = {
      'content-type': 'text/html; charset=utf-8',
      ...(csp && { 'content-security-policy': strictPolicy(record.csp ? [csp, record.csp] : [csp]) }),
      ...((record.noindex || record.draft) && { 'x-robots-tag': 'noindex' }),
    }
    return isPrivate ? passingDocument(text, headers) : document(text, build, headers)
  }

  #scope(request: PageRequest, frontMatter: Values, data?: object): Scope {
    const { settings, locales } = this.#site.bundle
    const lang = request.record.lang ?? settings.lang
    const locale = locales[lang]
    const names = pageNames(request, this.#view, settings, frontMatter, data)
    // An author's own `t` comes first.
    if (locale?.strings) names.t ??= locale.strings
    return {
      names,
      hasLoader: data !== undefined,
      lang,
      timezone: settings.timezone,
      locale,
      origin: this.#origin,
      findPicture: (path) => this.#findPicture(path),
    }
  }

  /** A partial sees the post that calls it, whichever page shows that. A body that it asks for keeps its tags. */
  #finishBody(body: string, record: PageRecord): string {
    const { fillCalls } = this.#site.bundle
    const html =
      record.body === 'stored'
        ? fillDeferredImages(body, (url) => this.#findPicture(normalizePath(url)))
        : body
    if (!fillCalls || this.#isFillingCalls) return html
    const { path } = record
    const request = { record, path, basePath: path, number: 1, params: {}, origin: this.#origin }
    this.#isFillingCalls = true
    try {
      return fillCalls(
        html,
        () => this.#scope(request, frontMatterNames(request, this.#view)),
        (error) => logError('partial.call', error, { path }),
      )
    } finally {
      this.#isFillingCalls = false
    }
  }

  #findPicture(path: string): Picture | undefined {
    const json = this.#site.bundle.pictures[path]
    return json === undefined ? undefined : JSON.parse(json)
  }
}
