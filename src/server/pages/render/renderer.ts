import type { Context } from 'hono'
import { layoutKey, postDefaultsOf } from '../../../core/entries/stored.ts'
import { Html } from '../../../core/html/html.ts'
import { type PageRecord, type PostRecord, recordAt } from '../../../core/posts/catalog.ts'
import { listOf, type PageRequest } from '../../../core/posts/page-names.ts'
import { PostView } from '../../../core/posts/views.ts'
import type { Values } from '../../../core/runtime/scope.ts'
import { isAdminPath, joinPath, normalizePath } from '../../../core/urls/paths.ts'
import type { Feed, PageTarget } from '../../../core/urls/router.ts'
import type { Rendered } from '../../cache/page-cache.ts'
import type { Recorder } from '../../cache/recorder.ts'
import type { SiteEnv } from '../../env.ts'
import type { FoundPage } from '../../forms/module.ts'
import { NOT_FOUND, redirection } from '../rendered.ts'
import { type SearchQuery, searchQueryOf } from '../search-query.ts'
import { RenderContext, type RenderSite } from './context.ts'
import { renderGenerated } from './generated.ts'
import { renderHtml } from './html.ts'
import { runLoader } from './run-loader.ts'

/** A stored post that is not public, or not even saved. */
export interface UnpublishedPost {
  record: PostRecord
  html: string
  markdown?: string
}

/** One render. It sees the request only through what is in the cache key, unless its loader is uncached. */
export class Renderer {
  readonly #c: Context<SiteEnv>
  readonly #recorder: Recorder
  readonly #context: RenderContext
  #render = renderHtml

  /** With `filesOnly`, it renders as if there were no database. */
  constructor(site: RenderSite, c: Context<SiteEnv>, recorder: Recorder, filesOnly = false) {
    this.#c = c
    this.#recorder = recorder
    this.#context = new RenderContext(site, c, recorder, filesOnly)
  }

  /** An uncached loader may answer with a whole response of its own. */
  async page(target: PageTarget, requestId?: string): Promise<Rendered | Response> {
    const { site, reader, view } = this.#context
    const file = recordAt(site.bundle.catalog, target.index)
    if (!file.hashes) return this.#page(target, file, requestId)
    // Most files are not replaced, so the question shares the round trips of the file's own render.
    const guess = view.archive.editOf(target.index) ? undefined : await this.#page(target, file, requestId)
    if (!guess) reader.needOwnEdits()
    const found = await reader.settle(
      () =>
        view.archive.editOf(target.index) &&
        (view.archive.isPublished(target.index) ? reader.stored('post', { path: file.path }) : {}),
    )
    if (!found) return guess ?? this.#page(target, file, requestId)
    return 'record' in found ? this.#page(target, found.record, requestId) : NOT_FOUND
  }

  async #page(
    { index, basePath, params: matched = {}, number }: PageTarget,
    listed: PageRecord,
    requestId?: string,
  ): Promise<Rendered | Response> {
    const { site, reader, view, origin } = this.#context
    const { loaders, settings } = site.bundle
    const { archive, link } = view
    if (!archive.isPublished(index)) return NOT_FOUND
    if (number === 1) return redirection(link(basePath), 301)
    const record = listed.packed ? await reader.settle(() => archive.whole(listed)) : listed
    const params = record.params ?? matched
    view.lang = record.lang
    const pageSuffix = (base: string): string => (number ? joinPath(base, `page/${number}`) : base)
    const request: PageRequest = {
      record,
      index,
      path: pageSuffix(basePath),
      basePath,
      number: number ?? 1,
      params,
      origin,
      requestId,
    }

    if (record.taxonomy) {
      const found = await reader.settle(() => this.#context.findTerm(record, params))
      if (!found) return NOT_FOUND
      if (found.url !== link(basePath)) return redirection(link(pageSuffix(normalizePath(found.url))), 302)
      request.term = found.term
    }
    if (number && record.paginate) {
      const total = await reader.settle(() => listOf(request, view).length)
      if ((number - 1) * record.paginate >= total) return NOT_FOUND
    }

    const asked = searchQueryOf(site.bundle, this.#c, index)
    if (asked) request.search = await this.#search(record, asked)
    if (asked && !request.search) return NOT_FOUND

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
      ? this.#render(this.#context, request, loader && data, loader?.cache === false || isAdminPath(basePath))
      : NOT_FOUND
  }

  /** Whether each has its term and enough posts for its number. They share their queries, and nothing is drawn. */
  exist(targets: PageTarget[]): Promise<boolean[]> {
    const { site, reader, view } = this.#context
    const exists = ({ index, params = {}, number = 1 }: PageTarget): boolean => {
      const record = recordAt(site.bundle.catalog, index)
      view.lang = record.lang
      const term = record.taxonomy ? this.#context.findTerm(record, params)?.term : undefined
      if (!view.archive.isPublished(index) || (record.taxonomy && !term)) return false
      return number === 1 || (number - 1) * (record.paginate ?? 0) < listOf({ record, term }, view).length
    }
    return reader.settle(() => targets.map(exists))
  }

  async storedPost(path: string): Promise<Rendered> {
    const { site, reader, view } = this.#context
    const found = await reader.settle(() => reader.stored('post', { path }))
    if (!found) return NOT_FOUND
    if (!('record' in found)) {
      reader.expireAt(found.changesAt)
      return found.movedTo ? redirection(view.link(found.movedTo), 301) : NOT_FOUND
    }
    const { storedLayouts, settings } = site.bundle
    const { layout, lang, parent, date, template } = found.record
    const names = [layout, postDefaultsOf(settings, lang, parent).layout]
    const layouts = names.map((name) => storedLayouts[layoutKey(date === undefined ? 'page' : 'post', name)])
    const record = { ...found.record, template: template ?? layouts.find(Number.isInteger) }
    return this.#render(this.#context, this.#context.requestFor(record, path))
  }

  /** Goes the way of a GET, and stops short of the template. A `Response` is what a loader or a redirect gave instead. */
  async find(
    target: PageTarget | { kind: 'stored post' },
    path: string,
  ): Promise<FoundPage | Response | undefined> {
    // A file is drawn on a guess that no entry has replaced it, so only what comes back counts.
    const found = new Map<Rendered, FoundPage>()
    this.#render = async (context, request, data) => {
      const standIn = { ...NOT_FOUND }
      context.view.lang = request.record.lang
      found.set(standIn, {
        request,
        render: (refused) => renderHtml(context, request, data, true, refused),
        translateLink: (link) =>
          context.reader.settle(() => context.view.translator?.translateLink(link) ?? link),
      })
      return standIn
    }
    const other = await (target.kind === 'page' ? this.page(target) : this.storedPost(path))
    if (other instanceof Response) return other
    // A page that has moved takes the POST at its new URL. A loader's redirect leads to some other page.
    const status = target.kind === 'page' ? 303 : 307
    return other.headers.location ? new Response(null, { status, headers: other.headers }) : found.get(other)
  }

  unpublished(post: UnpublishedPost): Promise<Rendered> {
    this.#context.isUnpublished = true
    this.#context.reader.assume(post)
    return this.storedPost(post.record.path)
  }

  /** A path under a language that has nothing there. */
  async untranslated(path: string): Promise<Rendered> {
    const { site, reader, view } = this.#context
    view.lang = site.languages?.at(path)
    const found = await reader.settle(() => view.translator?.fallbackFor(path))
    return found === undefined ? NOT_FOUND : redirection(view.link(found), 302)
  }

  generated(path: string, feed?: Feed): Promise<Rendered> {
    return renderGenerated(this.#context, path, feed)
  }

  async #search(page: PageRecord, asked: SearchQuery): Promise<Values | undefined> {
    const { site, reader, view } = this.#context
    const context = { site, c: this.#c, reader, recorder: this.#recorder }
    return (await site.bundle.lazy.search?.())?.searchNames(
      context,
      page,
      asked,
      (record, snippet, findHeading) => {
        const result = Object.assign(new PostView(record, view), { snippet: new Html(snippet) })
        // A getter, since it reads the body a second time.
        const get = (): object | null => {
          const heading = findHeading()
          return heading && { ...heading, snippet: new Html(heading.snippet) }
        }
        return 'matchedHeading' in result ? result : Object.defineProperty(result, 'matchedHeading', { get })
      },
    )
  }
}
