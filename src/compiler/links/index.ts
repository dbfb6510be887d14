import type { FileTag } from '../../core/posts/catalog.ts'
import type { RouteTable } from '../../core/site-data.ts'
import { decodeSegment, escapeSegment } from '../../core/urls/paths.ts'
import type { Assets } from '../assets/index.ts'
import { originalOf } from '../assets/originals.ts'
import type { Redirect } from '../assets/redirects.ts'
import type { BuildContext, OutputFile } from '../context.ts'
import type { Pictures } from '../images/pictures.ts'
import { isImage } from '../images/process.ts'
import type { LocalFile, LocalFiles } from '../read/local-files.ts'
import type { Page } from '../read/pages/page.ts'
import type { LoadedConfig } from '../read/settings-file.ts'
import type { Template } from '../template/ast.ts'
import type { PageGroup } from '../template/check/index.ts'
import type { TemplateMarkup } from '../template/markup/index.ts'
import { configuredRedirects } from './configured-redirects.ts'
import { Destinations } from './destinations.ts'
import { LinkCheck } from './link-check.ts'
import { ownRoutes } from './own-routes.ts'
import { ownersOf } from './owners.ts'
import { buildRouteTable } from './routing.ts'

interface LinkInput {
  config: LoadedConfig
  /** In the catalog's order. */
  pages: Page[]
  drafts: Page[]
  tags: FileTag[]
  groups: PageGroup[]
  markup: Map<Template, TemplateMarkup>
  assets: Assets
  files: LocalFiles
  pictures: Pictures
  /** The files beside pages that something refers to. */
  attachments: LocalFile[]
}

export interface Linked {
  routes: RouteTable
  /** What fills the gaps of each Markdown body. */
  fillings: Map<Page, string[]>
  /** The files beside pages that something links to. */
  attachments: OutputFile[]
}

/** Gives every URL its owner, then follows every link. */
export function linkSite(context: BuildContext, input: LinkInput): Linked {
  const { config, pages, groups, markup, assets, files, pictures } = input
  const redirects: Redirect[] = [...configuredRedirects(config), ...assets.redirects]
  // An image beside a page is published only as its variants, which hold no location.
  const variants = pictures.processed
    .filter(([{ isAttachment }]) => isAttachment)
    .map(([{ path, file }, { src }]) => ({ from: path, to: src, status: 302, place: { file } }))
  const attachments = input.attachments.filter(({ file }) => !isImage(file))
  const rootFiles = new Map([
    ...assets.rootFiles.map((name): [string, string] => [
      name.split('/').map(escapeSegment).join('/'),
      `public${name}`,
    ]),
    ...attachments.map(({ path, file }): [string, string] => [path, file]),
  ])
  const routes = buildRouteTable(context, {
    pages,
    rootFiles,
    redirects: [...redirects, ...variants],
    trailingSlash: config.settings.trailingSlash,
  })

  let isOwnRoute: ((path: string) => boolean) | undefined
  const destinations = new Destinations({
    ...input,
    routes,
    hasFile: (path) => assets.urls.has(decodeSegment(path)),
    isOwnRoute(path) {
      isOwnRoute ??= ownRoutes(context.root, config.routes)
      return isOwnRoute(path)
    },
  })
  const check = new LinkCheck({ context, config, pages, destinations, files, pictures })
  check.checkTemplates(groups, markup)
  for (const { to, place } of redirects) check.checkRedirect(to, place)
  const fillings = new Map(
    pages.filter(({ markdown }) => markdown).map((page) => [page, check.fillingsOf(page)]),
  )
  return {
    routes: { ...routes, owners: ownersOf(context, files.all, pages, groups) },
    fillings,
    attachments: attachments.map(({ path, file }) => ({
      path: decodeSegment(path),
      copyOf: originalOf(context, file).path,
    })),
  }
}

export function linkedAttachments({
  pages,
  groups,
  markup,
  files,
}: Pick<LinkInput, 'pages' | 'groups' | 'markup' | 'files'>): LocalFile[] {
  if (!files.all.some(({ isAttachment }) => isAttachment)) return []
  const inTemplates = [
    ...groups.flatMap(({ links }) => [...links]),
    ...[...markup.values()].flatMap(({ links }) => links),
  ]
  const found = [
    ...inTemplates.map(({ value, place }) => files.find(value, place)),
    ...pages.flatMap(
      ({ file, meta, markdown }) =>
        markdown?.facts.references.map(({ url }) => files.find(url, { file, path: meta.path })) ?? [],
    ),
  ]
  return [...new Set(found)].filter((local): local is LocalFile => local?.isAttachment === true)
}
