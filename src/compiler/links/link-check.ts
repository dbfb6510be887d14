import { posix } from 'node:path'
import { escapeHtml } from '../../core/html/escape.ts'
import { pictureHtml } from '../../core/html/picture.ts'
import { forCss } from '../../core/html/url-attributes.ts'
import { fillGaps, type Reference } from '../../core/markdown/references.ts'
import {
  decodeSegment,
  isRemote,
  linkTo,
  normalizePath,
  pathToUrl,
  splitLink,
  withSlash,
} from '../../core/urls/paths.ts'
import type { BuildContext } from '../context.ts'
import type { Place } from '../diagnostics/diagnostics.ts'
import { finderIn, locate } from '../diagnostics/locate.ts'
import type { Pictures } from '../images/pictures.ts'
import { type LocalFiles, relativeFile } from '../read/local-files.ts'
import type { BodyReference } from '../read/markdown/raw-html.ts'
import type { Page } from '../read/pages/page.ts'
import { hasParameters, isErrorPage } from '../read/pages/page.ts'
import type { LoadedConfig } from '../read/settings-file.ts'
import type { Template } from '../template/ast.ts'
import type { PageGroup } from '../template/check/index.ts'
import type { Constant } from '../template/check/shape.ts'
import { hashOf } from '../template/markup/csp.ts'
import type { TemplateMarkup } from '../template/markup/index.ts'
import { embedHtml, hiddenCause } from './body-images.ts'
import type { Destinations, Problem } from './destinations.ts'
import { reportUnloadable } from './unloadable.ts'

interface LinkCheckInput {
  context: BuildContext
  config: LoadedConfig
  pages: Page[]
  destinations: Destinations
  files: LocalFiles
  pictures: Pictures
}

export class LinkCheck {
  readonly #input: LinkCheckInput
  readonly #pagesByFile: Map<string, Page>

  constructor(input: LinkCheckInput) {
    this.#input = input
    this.#pagesByFile = new Map(
      input.pages
        .filter(({ file, original }) => file !== original?.file)
        .map((page) => [page.file.normalize('NFC'), page]),
    )
  }

  /** What fills each gap of a Markdown body. Relative links become absolute, so they hold in lists and feeds too. */
  fillingsOf(page: Page): string[] {
    const { context, config } = this.#input
    const { references = [], unloadable = [], firstLine = 0 } = page.markdown?.facts ?? {}
    const find = finderIn(context, { file: page.file })
    for (const found of unloadable)
      reportUnloadable(context.diagnostics, found, config.hasStrictCsp, () => find(found.url, firstLine))

    const cssUrls: string[] = []
    return references.map((reference: BodyReference) => {
      const { url, line, image, css, wholeCss, wikiName } = reference
      const [filling, problem] = image ? this.#image(reference, page) : this.#link(url, page)
      if (problem) {
        const hint = (): string | undefined => hiddenCause(context.root, page.file, url) ?? problem.hint()
        const isUnknownName = wikiName !== undefined && problem.code === 'broken-link'
        const message = isUnknownName ? `No page or file is named "${wikiName}".` : problem.message
        this.#report({ ...problem, message, hint }, find(wikiName ? `[[${wikiName}` : url, firstLine + line))
      }
      if (!css) return image ? filling : escapeHtml(filling)
      cssUrls.push(forCss(filling))
      if (wholeCss) {
        page.styleHashes ??= []
        page.styleHashes.push(hashOf(fillGaps(wholeCss, cssUrls.splice(0))))
      }
      return css === 'element' ? forCss(filling) : escapeHtml(forCss(filling))
    })
  }

  checkTemplates(groups: PageGroup[], markup: Map<Template, TemplateMarkup>): void {
    const { context, config } = this.#input
    for (const [{ source }, { unloadable }] of markup) {
      for (const found of unloadable)
        reportUnloadable(context.diagnostics, found, config.hasStrictCsp, () => ({
          ...source,
          offset: found.offset,
        }))
    }
    const pagesOf = new Map<Constant, Page[][]>()
    for (const group of groups) {
      for (const link of [
        ...group.links,
        ...[...group.templates].flatMap((template) => markup.get(template)?.links ?? []),
      ]) {
        if (!pagesOf.get(link)?.push(group.pages)) pagesOf.set(link, [group.pages])
      }
    }
    for (const [{ value, place }, pages] of pagesOf) {
      const problem = value === '' || isRemote(value) ? undefined : this.#problemInTemplate(value, pages)
      if (problem) this.#report(problem, locate(context, place, value))
    }
  }

  checkRedirect(to: string, place: Place): void {
    const problem = isRemote(to) ? undefined : this.#input.destinations.problemWith(to)
    if (problem) this.#report(problem, locate(this.#input.context, place, to))
  }

  #problemInTemplate(link: string, groups: Page[][]): Problem | undefined {
    const { destinations } = this.#input
    if (link.startsWith('/')) {
      const languages = link.includes('#')
        ? groups.flatMap((pages) => pages.map(({ meta }) => meta.lang))
        : []
      return [...new Set([undefined, ...languages])]
        .map((lang) => destinations.problemWith(link, link, lang))
        .find(Boolean)
    }
    const [path, rest] = splitLink(link)
    const pages = groups.flat()
    if (path === '') {
      // A shared partial may show such a link only on the pages that have its target.
      const problemOn = (page: Page): Problem | undefined =>
        destinations.problemWithFragment(page, rest.split('#')[1] ?? '', link)
      return pages[0] && pages.every(problemOn) ? problemOn(pages[0]) : undefined
    }
    const problemOn = (page: Page): Problem | undefined =>
      destinations.problemWith(this.#asBrowserWould(path, page) + rest, link)
    const broken = pages.find((page) => !hasParameters(page) && !isErrorPage(page) && problemOn(page))
    return broken && problemOn(broken)
  }

  #image({ url, image = {} }: Reference, page: Page): [string, Problem?] {
    const { pictures, files, destinations } = this.#input
    const origin = { file: page.file, path: page.meta.path }
    const { picture, isLocal } = pictures.find(url, origin)
    const html = pictureHtml(picture, image)
    if (isLocal) return [html]

    const isRooted = url.startsWith('/')
    const file = files.find(url, origin)
    if (!file && (!isRooted || !destinations.isExact(url))) {
      const hint = (): string | undefined => destinations.suggest(() => pictures.hintFor(url))
      return [
        html,
        { code: 'unknown-image', message: `The image "${decodeSegment(url)}" does not exist.`, hint },
      ]
    }
    const embedded = embedHtml(file ? pathToUrl(file.path) + splitLink(url)[1] : url, image)
    if (embedded || !file) return [embedded ?? html]
    const message = `"${decodeSegment(url)}" is not an image, a video or a sound that browsers show.`
    const hint = (): string => 'Link to it, with no "!" before the brackets, or convert it to JPEG or PNG.'
    return [html, { code: 'not-embeddable', message, hint, isWarning: isRooted }]
  }

  /** Gives the URL to write, not yet escaped. */
  #link(url: string, page: Page): [string, Problem?] {
    const { destinations, files } = this.#input
    const [path, rest] = splitLink(url)
    if (path === '') return [url, destinations.problemWithFragment(page, rest.split('#')[1] ?? '', url)]
    if (path.startsWith('/')) return [url, destinations.problemWith(url, url, page.meta.lang)]

    const source = [page, page.original]
      .map((from) => from && this.#pagesByFile.get(relativeFile(from.file, path)))
      .find(Boolean)
    const file = files.find(url, { file: page.file, path: page.meta.path })
    // Other generators give each page a folder, so their posts write `../other/` for a sibling.
    const byUrl = [
      this.#asBrowserWould(path, page),
      posix.join(page.meta.path, path),
      posix.join(posix.dirname(page.meta.path), path),
    ]
    const candidates = source
      ? [this.#spell(source.meta.path)]
      : file
        ? [pathToUrl(file.path)]
        : byUrl.map((candidate) => this.#spell(normalizePath(candidate)))
    const found =
      candidates.find((candidate) => destinations.isExact(candidate)) ??
      candidates.find((candidate) => !destinations.problemWith(candidate))
    return [
      found ? found + rest : url,
      destinations.problemWith((found ?? candidates[0]) + rest, url, page.meta.lang),
    ]
  }

  #asBrowserWould(relative: string, { meta }: Page): string {
    const own = withSlash(meta.path, this.#input.config.settings.trailingSlash)
    return posix.join(own.endsWith('/') ? own : posix.dirname(own), relative)
  }

  #spell(path: string): string {
    return linkTo(path, this.#input.config.settings.trailingSlash)
  }

  /** While writing, a link to a page that is not there yet should not stop the preview. */
  #report({ code, message, hint, isWarning }: Problem, place: Place): void {
    const { context, config } = this.#input
    const isError = !isWarning && config.brokenLinks === 'error' && context.mode === 'production'
    context.diagnostics.add({
      code,
      severity: isError ? 'error' : 'warning',
      place,
      message,
      hint: hint(),
    })
  }
}
