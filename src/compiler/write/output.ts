import { existsSync, readdirSync, rmSync } from 'node:fs'
import { join, posix } from 'node:path'
import type { Assets } from '../assets/index.ts'
import { readCached } from '../cache.ts'
import { type BuildContext, OUTPUT_DIRECTORY, type OutputFile } from '../context.ts'
import { digest, writeIfChanged } from '../files.ts'
import type { ProcessedImages } from '../images/process.ts'
import { packageFile, packageFingerprint } from '../package.ts'
import { readConfig } from '../read/settings.ts'
import { writeAssets, writeFolder } from './assets.ts'
import { INLINED_DIRECTORY, writeInlinedAssets } from './inlined-assets.ts'
import { searchModules } from './search/modules.ts'
import {
  CATALOG_TEXT,
  catalogText,
  formModules,
  MODULES,
  packageImport,
  type SiteModule,
  siteModuleCode,
} from './site-module.ts'

interface CompiledSite {
  module: SiteModule
  files: OutputFile[]
  /** Those of `files` that a production build may lack: bodies, and what drafts use. None in production. */
  developmentFiles: OutputFile[]
  assets: Assets
  images: ProcessedImages
  /** A fingerprint of the site's own TypeScript. */
  code: string
}

/** A deploy reads `build` from the production manifest. A failed development build reuses the last development one. */
interface Manifest {
  build: string
  /** Fingerprints for live reload: `styles` of the stylesheets, `page` of everything else. */
  styles: string
  page: string
  /** The site's files that its module imports: loaders, and its filters. */
  loaders: string[]
  /** Only in development: see `writeInlinedAssets`. */
  inlined?: Record<string, string>
}

/** Each mode has its own files, so that neither mistakes the other's output for its last build. */
const FILES = {
  production: { manifest: 'build.json', module: 'site.js' },
  development: { manifest: 'development.json', module: 'development.js' },
}

const BUNDLE_TYPES = "declare const bundle: import('selvedge').Bundle\nexport default bundle\n"

/** Writes new files before the bundle that names them, and removes old files after it. */
export function writeOutput(
  context: BuildContext,
  site: CompiledSite,
): { build: string; bundleBytes: number } {
  const { root, mode } = context
  const catalog = mode === 'production' ? catalogText(root, site.module.data.catalog) : undefined
  const code = siteModuleCode(root, site.module, catalog && digest(catalog))
  const { styles, others } = site.assets
  // The first two lines say where this package is installed, which must not affect the build's id.
  const page = digest(
    code.slice(code.indexOf('\n', code.indexOf('\n') + 1)),
    others,
    site.code,
    packageFingerprint(),
  )
  const inlined = mode === 'development' ? writeInlinedAssets(context, site.developmentFiles) : undefined
  const manifest = {
    build: digest(page, styles, mode),
    styles,
    page,
    loaders: [...new Set(site.module.loaders.map(({ file }) => file)), site.module.filtersFile ?? []].flat(),
    inlined: inlined?.modules,
  }

  const apart = new Set(site.developmentFiles)
  const pruneAssets = writeAssets(
    context,
    site.files.filter((file) => !apart.has(file)),
  )
  site.images.writeMeta()
  if (catalog) writeIfChanged(join(root, CATALOG_TEXT), catalog)
  writeModules(context, code, site.module)
  writeBundle(context, manifest, [])
  writeIfChanged(join(root, OUTPUT_DIRECTORY, FILES[mode].manifest), `${JSON.stringify(manifest, null, 2)}\n`)
  pruneAssets()
  inlined?.prune()
  return { build: manifest.build, bundleBytes: Buffer.byteLength(code) + Buffer.byteLength(catalog ?? '') }
}

/** After a failed build, keeps `wrangler dev` running. The errors show over the last good pages, or over an empty site. */
export function writeMistakes(context: BuildContext, mistakes: string[]): void {
  const { root } = context
  const manifestFile = join(root, OUTPUT_DIRECTORY, FILES.development.manifest)
  const last = readCached<Manifest>(manifestFile)
  const imported = [
    `${MODULES}/${FILES.development.module}`,
    ...(last?.loaders ?? []),
    ...Object.values(last?.inlined ?? {}).map((module) => INLINED_DIRECTORY + module),
  ]
  if (last && imported.every((file) => existsSync(join(root, file)))) {
    writeBundle(context, last, mistakes)
    return
  }
  rmSync(manifestFile, { force: true })
  writeAssets(context, [])
  const data = {
    settings: readConfig({}, () => {}).settings,
    catalog: {
      paths: [],
      records: [],
      shapes: [],
      dates: [],
      sitemap: [],
      tags: [],
      ownKeys: [],
      bodyFiles: [],
    },
    routes: { patterns: [], paginated: [], redirects: [], rootFiles: [] },
    fingerprint: '',
    storedLayouts: {},
    pictures: {},
    locales: {},
  }
  writeModules(
    context,
    siteModuleCode(root, { templates: { imports: [], code: '', names: new Map() }, loaders: [], data }),
    { data, loaders: [] },
  )
  writeBundle(context, { build: '', styles: '', page: '', loaders: [] }, mistakes)
}

function writeModules(
  context: BuildContext,
  code: string,
  module: Pick<SiteModule, 'data' | 'loaders'>,
): void {
  const lazy = readdirSync(packageFile('dist/lazy'))
    .filter((name) => name.endsWith('.js'))
    .map((name) => ({ path: `/${name}`, copyOf: packageFile(`dist/lazy/${name}`) }))
  for (const name of [
    ...searchModules(module.data).names,
    ...formModules(module).map((name) => `${name}.js`),
  ])
    lazy.push({ path: `/${name}`, copyOf: packageFile(`dist/optional/${name}`) })
  const prune = writeFolder(context, `${MODULES}/lazy`, lazy)
  writeIfChanged(join(context.root, MODULES, FILES[context.mode].module), code)
  prune()
}

function writeBundle({ root, mode }: BuildContext, manifest: Manifest, mistakes: string[]): void {
  const lines = [
    '// Written by `selvedge build`.',
    `import site from './modules/${FILES[mode].module}'`,
    ...(mode === 'development'
      ? developmentLines(root, manifest, mistakes)
      : [`export default { ...site, build: "${manifest.build}", builtAt: ${Date.now()} }`]),
  ]
  writeIfChanged(join(root, OUTPUT_DIRECTORY, 'bundle.d.ts'), BUNDLE_TYPES)
  writeIfChanged(join(root, OUTPUT_DIRECTORY, 'bundle.js'), `${lines.join('\n')}\n`)
}

function developmentLines(
  root: string,
  { build, styles, page, inlined = {} }: Manifest,
  mistakes: string[],
): string[] {
  const folder = posix.relative(OUTPUT_DIRECTORY, INLINED_DIRECTORY)
  const files = Object.keys(inlined).map((path, index) => `${JSON.stringify(path)}: file${index}`)
  return [
    `import { liveReload } from ${packageImport(root, OUTPUT_DIRECTORY, 'dist/worker/live-reload.js')}`,
    ...Object.values(inlined).map((module, index) => `import file${index} from './${folder}${module}'`),
    // Unless NODE_ENV is set, wrangler makes it "production" only for a deploy, which then fails to bundle.
    ...(process.env.NODE_ENV === 'production'
      ? []
      : ["if (process.env.NODE_ENV === 'production') import('./a development build cannot be deployed')"]),
    `const dev = liveReload(${JSON.stringify({ styles, page, mistakes })}, { ${files.join(', ')} })`,
    `export default { ...site, build: "${build}", dev }`,
  ]
}
