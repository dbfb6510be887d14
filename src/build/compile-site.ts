import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { emitTemplates } from '../template/emit.ts'
import { AssetUrls } from './asset-urls.ts'
import { type Assets, collectAssets } from './assets/index.ts'
import { checkAssetLimits } from './assets/limits.ts'
import { packBodies } from './bodies.ts'
import { buildCatalog, inCatalogOrder, indexTags } from './catalog.ts'
import { checkTemplates } from './check-templates.ts'
import type { BuildContext, OutputFile } from './context.ts'
import { mergeCspSources } from './csp.ts'
import { datePatterns } from './date-patterns.ts'
import { draftFiles } from './draft-files.ts'
import { digest, listFiles } from './files.ts'
import { type Images, processImages } from './images/index.ts'
import { linkedAttachments, linkSite } from './link-site.ts'
import { loadConfig } from './load-config.ts'
import { LocalFiles } from './local-files.ts'
import { packageFingerprint } from './package.ts'
import { readPages } from './pages/read-pages.ts'
import { Pictures } from './pictures.ts'
import type { SiteModule } from './site-module.ts'
import { TemplateMarkup } from './template-markup.ts'
import { checkPreviewUrls } from './wrangler-config.ts'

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
