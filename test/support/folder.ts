// Shared by the tests and the benchmarks.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { build } from 'esbuild'
import { filesOf, findStarter } from '../../src/cli/init/starters.ts'

export const REPOSITORY = join(import.meta.dirname, '../..')
export const SELVEDGE = join(REPOSITORY, 'bin/selvedge.js')
export const WRANGLER = join(REPOSITORY, 'node_modules/wrangler/bin/wrangler.js')
/** The starter's encoded images, which take most of its first build. The tests' set-up makes them once. */
export const STARTER_IMAGES = join(REPOSITORY, '.selvedge/test/images')

/** A Worker entry with `code` between creating the app and exporting it. */
export function workerWith(code = '', exported = 'app') {
  return `import * as selvedge from 'selvedge'
import bundle from '../.selvedge/bundle.js'
const app = selvedge.createSite(bundle)
${code}
export default ${exported}`
}

/** Writes files into a site. `pages/` and `partials/` are short for their folders, and null removes a file. */
export function writeFiles(root, files) {
  for (const [name, contents] of Object.entries(files)) {
    const path = join(root, /^(pages|partials)\/|^site\.yaml$/.test(name) ? 'templates' : '', name)
    mkdirSync(dirname(path), { recursive: true })
    if (contents === null) rmSync(path, { recursive: true })
    else writeFileSync(path, contents)
  }
}

/** A site in a temporary folder, with this package installed, or else the one in the folder `selvedge`. */
export function createSiteFolder(files = {}, { starter = false, selvedge = REPOSITORY } = {}) {
  const root = mkdtempSync(join(tmpdir(), 'selvedge-'))
  mkdirSync(join(root, 'node_modules'))
  symlinkSync(selvedge, join(root, 'node_modules/selvedge'))
  for (const name of ['hono', 'wrangler', 'valibot'])
    symlinkSync(join(REPOSITORY, 'node_modules', name), join(root, 'node_modules', name))
  for (const [file, source] of starter ? filesOf(findStarter(starter === true ? 'blog' : starter)) : [])
    cpSync(source, join(root, file))
  if (starter === true && existsSync(STARTER_IMAGES))
    cpSync(STARTER_IMAGES, join(root, '.selvedge/cache/images'), { recursive: true })
  const wrangler = readFileSync(join(REPOSITORY, 'wrangler.toml'), 'utf8').replace(
    'scripts/selvedge.ts',
    'node_modules/selvedge/bin/selvedge.js',
  )
  writeFiles(root, {
    'package.json': '{"type":"module"}',
    'wrangler.toml': wrangler,
    'src/worker.ts': workerWith(),
    ...files,
  })
  return root
}

/** The scripts in a folder and below it, as Miniflare takes them. */
export function modulesIn(folder, prefix = '') {
  const names = readdirSync(folder, { recursive: true }).filter((name) => /\.(m?js|txt)$/.test(name))
  return Object.fromEntries(
    names.map((name) => [
      prefix + name,
      { type: name.endsWith('.txt') ? 'text' : 'esm', contents: readFileSync(join(folder, name), 'utf8') },
    ]),
  )
}

/** Bundles a built site's Worker as wrangler does, the lazy modules apart. */
export async function bundleWorker(root, entry = 'src/worker.ts', minify = false) {
  const { outputFiles } = await build({
    entryPoints: [join(root, entry)],
    bundle: true,
    format: 'esm',
    minify,
    write: false,
    conditions: ['workerd'],
    external: ['./lazy/*', 'cloudflare:*'],
    logLevel: 'silent',
  })
  return {
    'worker.js': { type: 'esm', contents: outputFiles[0].text },
    ...modulesIn(join(root, '.selvedge/modules/lazy'), 'lazy/'),
  }
}

export function configFor(root, modules, { vars = {}, without = [] } = {}) {
  const env = {
    ASSETS: { type: 'assets' },
    DB: { type: 'd1' },
    MEDIA: { type: 'r2' },
    IMAGES: { type: 'images' },
    ...Object.fromEntries(
      Object.entries(vars).map(([name, value]) => [
        name,
        typeof value === 'string' ? { type: 'text', value } : value,
      ]),
    ),
  }
  for (const name of without) delete env[name]
  return {
    name: 'site',
    compatibilityDate: '2026-12-01',
    env,
    assets: {
      directory: join(root, '.selvedge/assets'),
      hasUserWorker: true,
      htmlHandling: 'none',
      runWorkerFirst: ['/*', '!/static/*'],
    },
    manifest: { mainModule: 'worker.js', modules },
  }
}
