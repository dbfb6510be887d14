import type { Context } from 'hono'
import { Html } from '../../../core/html/html.ts'
import type { Picture } from '../../../core/html/picture.ts'
import type { Languages } from '../../../core/languages/languages.ts'
import { fillDeferredImages } from '../../../core/markdown/stored-images.ts'
import type { Person, Profile } from '../../../core/people.ts'
import { Archive } from '../../../core/posts/archive.ts'
import { isDrawnCard } from '../../../core/posts/card.ts'
import type { PageRecord } from '../../../core/posts/catalog.ts'
import { dataOf } from '../../../core/posts/fetched-data.ts'
import { AUTHORS, termPrefix } from '../../../core/posts/lists.ts'
import { frontMatterNames, type PageRequest, pageNames } from '../../../core/posts/page-names.ts'
import { tagKey, termParameter } from '../../../core/posts/tags.ts'
import { TagView, type ViewContext } from '../../../core/posts/views.ts'
import type { Scope, Values } from '../../../core/runtime/scope.ts'
import type { PageTrees } from '../../../core/tree/page-trees.ts'
import { MEDIA_PREFIX, mediaType } from '../../../core/urls/media.ts'
import { escapeSegment, linkTo, normalizePath, originOf } from '../../../core/urls/paths.ts'
import { inLanguage } from '../../../core/urls/patterns.ts'
import type { Bundle } from '../../bundle.ts'
import type { Recorder } from '../../cache/recorder.ts'
import type { SiteEnv } from '../../env.ts'
import type { FormsRender, PageForms, Refused } from '../../forms/module.ts'
import { logError } from '../../log.ts'
import type { PagePlace } from '../../middleware/site-middleware.ts'
import type { SearchSite } from '../../search/searcher.ts'
import { Reader, type ReaderSite } from './reader.ts'

export type RenderSite = { bundle: Bundle; languages?: Languages; trees?: PageTrees } & ReaderSite &
  SearchSite

/** The site as one render sees it: its posts, its terms, and the names that templates read. */
export class RenderContext {
  readonly site: RenderSite
  readonly reader: Reader
  readonly view: ViewContext
  readonly origin: string
  /** Of what is rendered, which for an error page is not the request's. */
  place: PagePlace | undefined
  /** Whoever reads such a post may have passed none of the logins at its path. */
  isUnpublished = false
  /** Of the page that is rendered. */
  forms: PageForms | undefined
  readonly #io: Pick<FormsRender, 'c' | 'recorder'>
  #isFillingCalls = false

  constructor(site: RenderSite, c: Context<SiteEnv>, recorder: Recorder, filesOnly: boolean) {
    const { catalog, settings, routes } = site.bundle
    const link = (path: string): string => linkTo(path, settings.trailingSlash)
    this.site = site
    this.#io = { c, recorder }
    this.reader = new Reader(site, { ASSETS: c.env?.ASSETS, DB: filesOnly ? undefined : c.env?.DB }, recorder)
    this.origin = settings.url ?? originOf(c.req.url)
    const archive = new Archive(catalog, this.reader, this.reader.now, settings.postsPath)
    this.view = {
      archive,
      data: dataOf(site.bundle, this.reader),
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
      isGuarded: (path, originalPath) =>
        site.middleware.hides({ path, originalPath }, this.isUnpublished ? undefined : this.place),
      cards: site.bundle.cards && { ...site.bundle.cards, fileAt: (path) => site.router.fileAt(path) },
      findPicture: (path) => this.#findPicture(path),
      finishBody: (html, record) => this.#finishBody(html, record),
    }
    this.view.translator = site.languages?.translator(this.view, this.reader, this.origin)
  }

  /** For a page with no parameters and no later pages. */
  requestFor(record: PageRecord, path: string): PageRequest {
    return { record, path, basePath: path, number: 1, params: {}, origin: this.origin }
  }

  /** Undefined, with nothing loaded, for a page that can have no form, comments or action. */
  loadForms(request: PageRequest, refused?: Refused): Promise<void> | undefined {
    const { forms, loaders, lazy } = this.site.bundle
    const { form, discussion, body } = request.record
    const isDeclared = forms && (form !== undefined || discussion || body === 'stored')
    if (!isDeclared && !loaders[request.index ?? -1]?.action) return undefined
    const db = this.reader.hasStore && !this.isUnpublished ? this.#io.c.env.DB : undefined
    return lazy.forms?.().then(async ({ formsOn }) => {
      this.forms = await formsOn(request, {
        ...this.#io,
        site: this.site,
        db,
        refused,
        isLastPass: () => this.reader.isComplete,
        html: (markup) => new Html(markup),
      })
    })
  }

  findTerm(
    { path, lang, taxonomy = '' }: PageRecord,
    params: Record<string, string>,
  ): { term: TagView; url: string } | undefined {
    const found = this.view.archive.termAt(termPrefix(lang, taxonomy), params[termParameter(path)] ?? '')
    const term = found && new TagView(found.name, taxonomy, this.view, found.count)
    if (term && taxonomy === AUTHORS) {
      const profile = this.#profileOf(term.name)
      Object.assign(term, { bio: profile?.bio ?? null, picture: profile?.picture ?? null })
    }
    return term && { term, url: term.url }
  }

  /** An author as an entry names them, with their profile if they are one of the site's people, and their page. */
  describePerson(person: Person): Person {
    const { name = person.name, bio = null, picture = null } = this.#profileOf(person.name) ?? {}
    const url =
      person.url ?? this.#authorUrl(name) ?? (name === person.name ? null : this.#authorUrl(person.name))
    return { ...person, name, url, bio: person.bio ?? bio, picture: person.picture ?? picture }
  }

  #profileOf(name: string): Profile | undefined {
    const key = tagKey(name)
    return this.reader.stored('profiles', {})?.find(([other]) => other === key)?.[1]
  }

  /** An author has a page once a listed post names them. */
  #authorUrl(name: string): string | null {
    if (this.site.bundle.routes.termPages?.[termPrefix(this.view.lang, AUTHORS)] === undefined) return null
    const term = new TagView(name, AUTHORS, this.view)
    const { url } = term
    return term.posts.length > 0 ? url : null
  }

  scope(request: PageRequest, frontMatter: Values, data?: object): Scope {
    const { settings, locales } = this.site.bundle
    const lang = request.record.lang ?? settings.lang
    const locale = locales[lang]
    const names = pageNames(request, this.view, settings, frontMatter, data)
    this.site.trees?.addNames(names, request.record, this.view)
    if (request.path === this.place?.path) this.forms?.addTo(names)
    // An author's own `t` comes first.
    if (locale?.strings) names.t ??= locale.strings
    return {
      names,
      hasLoader: data !== undefined,
      lang,
      timezone: settings.timezone,
      locale,
      separateIds: this.view.separateIds,
      origin: this.origin,
      describePerson: (person) => this.describePerson(person),
      findPicture: (path) => this.#findPicture(path),
    }
  }

  /** A partial sees the post that calls it, whichever page shows that. A body that it asks for keeps its tags. */
  #finishBody(body: string, record: PageRecord): string {
    const { fillCalls } = this.site.bundle
    const html =
      record.body === 'stored'
        ? fillDeferredImages(body, (url) => this.#findPicture(normalizePath(url)))
        : body
    if (!fillCalls || this.#isFillingCalls) return html
    const { path } = record
    const request = this.requestFor(record, path)
    this.#isFillingCalls = true
    try {
      return fillCalls(
        html,
        () => this.scope(request, frontMatterNames(request, this.view)),
        (error) => logError('partial.call', error, { path }),
      )
    } finally {
      this.#isFillingCalls = false
    }
  }

  #findPicture(path: string): Picture | undefined {
    const { pictures, cards } = this.site.bundle
    const json = pictures[path]
    if (json !== undefined) return JSON.parse(json)
    const isUpload = path.startsWith(MEDIA_PREFIX) && mediaType(path.slice(MEDIA_PREFIX.length))
    if (!isUpload || (cards && isDrawnCard(cards, path))) return undefined
    return this.reader.stored('upload', { url: path }) ?? undefined
  }
}
