import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { AssetUrls } from '../assets/asset-urls.ts'
import { type Assets, collectAssets } from '../assets/index.ts'
import type { BuildContext, OutputFile } from '../context.ts'
import { digest, listFiles } from '../files.ts'
import { Pictures } from '../images/pictures.ts'
import { type Images, processImages } from '../images/process.ts'
import { linkedAttachments, linkSite } from '../links/index.ts'
import { packageFingerprint } from '../package.ts'
import { LocalFiles } from '../read/local-files.ts'
import { readPages } from '../read/pages/read-pages.ts'
import { loadConfig } from '../read/settings-file.ts'
import { checkPreviewUrls } from '../read/wrangler-config.ts'
import { checkTemplates } from '../template/check/index.ts'
import { datePatterns } from '../template/emit/date-patterns.ts'
import { emitTemplates } from '../template/emit/index.ts'
import { mergeCspSources } from '../template/markup/csp.ts'
import { TemplateMarkup } from '../template/markup/index.ts'
import { packBodies } from './bodies.ts'
import { buildCatalog, inCatalogOrder, indexTags } from './catalog.ts'
import { draftFiles } from './draft-files.ts'
import { checkAssetLimits } from './limits.ts'
import type { SiteModule } from './site-module.ts'

export interface CompiledSite {
  module: SiteModule
  files: OutputFile[]
  /** Those of `files` that a production build may lack: bodies, and what drafts use. None in production. */
  developmentFiles: OutputFile[]
  assets: Assets
  images: Images
  /** A fingerprint of the site's own TypeScript. */
  code: string
}

/** Reads and checks the whole site, and writes nothing but caches. Undefined if there is any mistake. */
export async function compileSite(context: BuildContext): Promise<CompiledSite | undefined> {
  checkPreviewUrls(context)
  const config = loadConfig(context)
  const [assets, sources] = await Promise.all([collectAssets(context), readPages(context)])
  const { partials, drafts } = sources
  const pages = inCatalogOrder(sources.pages)
  const tags = indexTags(pages)
  const files = new LocalFiles(context, sources.attachments)
  const pictures = new Pictures(context, files)
  for (const page of pages) pictures.wantFromPage(page)

  const checked = checkTemplates(context, config, sources)
  const { used, groups, placements, storedLayout } = checked
  const assetUrls = new AssetUrls(assets)
  const assetUrl = (path: string): string => assetUrls.urlOf(path)
  for (const template of new Set([...partials.values(), ...used])) assetUrls.check(context, template)
  const markup = new Map(
    used
      .filter(({ hasSyntaxErrors }) => !hasSyntaxErrors)
      .map((template) => [template, new TemplateMarkup(template)]),
  )
  const csp = config.hasStrictCsp
    ? mergeCspSources([...markup.values()].map((html) => html.cspSources(assetUrl, context.diagnostics)))
    : undefined

  const attachments = linkedAttachments({ pages, groups, markup, files })
  for (const attachment of attachments) pictures.want(attachment)
  pictures.wantFromTemplates(checked)
  const images = await processImages(context, pictures.wantedFiles, config.images)
  pictures.setProcessed(images.pictures)

  const linked = linkSite(context, {
    config,
    pages,
    drafts,
    tags,
    groups,
    markup,
    assets,
    files,
    pictures,
    attachments,
  })
  if (context.diagnostics.hasErrors) return undefined

  const bodies = await packBodies(context, linked.fillings)
  const output = [...assets.files, ...images.files, ...linked.attachments, ...bodies.files]
  checkAssetLimits(context, output)
  if (context.diagnostics.hasErrors) return undefined

  const templates = emitTemplates(used, {
    partials,
    placements,
    assetUrl,
    image: (src, { source }) => pictures.find(src, source),
  })
  const catalog = buildCatalog({
    pages,
    tags,
    templates: used,
    bodies: bodies.locations,
    bodyFiles: bodies.names,
    bodyVolumes: bodies.volumes,
  })
  const { settings } = config
  const module: SiteModule = {
    templates,
    loaders: pages.flatMap(({ loaderFile }, index) => (loaderFile ? { index, file: loaderFile } : [])),
    data: {
      settings,
      catalog,
      routes: linked.routes,
      claims: digest(
        packageFingerprint(),
        JSON.stringify([settings.postsPath, catalog.paths, linked.routes.redirects, linked.routes.rootFiles]),
      ),
      pictures: Object.fromEntries(
        pictures.processed.map(([{ path }, picture]) => [path, JSON.stringify(picture)]),
      ),
      csp,
      datePatterns: context.mode === 'production' ? datePatterns(used, settings.lang) : undefined,
      storedLayout: storedLayout && used.indexOf(storedLayout),
    },
  }
  const code = [...sources.code, ...listFiles(join(context.root, 'src')).map((name) => `src/${name}`)]
  return {
    module,
    files: output,
    developmentFiles:
      context.mode === 'development'
        ? [...bodies.files, ...draftFiles(context, { pages, groups, markup, files, checked, images }, output)]
        : [],
    assets,
    images,
    code: digest(...code.map((file) => readFileSync(join(context.root, file)))),
  }
}
