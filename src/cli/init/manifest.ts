import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, relative, resolve } from 'node:path'
import { packageFile } from '../../compiler/package.ts'

const DEV_SCRIPT = 'selvedge dev'
const PNPM_SETTINGS = 'pnpm-workspace.yaml'
const WITH_INSTALL_SCRIPT = ['esbuild', 'workerd']

type Section = 'scripts' | 'dependencies' | 'devDependencies' | 'allowScripts'
type Manifest = Partial<Record<Section, Record<string, string | boolean>>>

/** Adds what a site needs to its package.json, and changes no entry that is there. Gives notes for the user. */
export function writeManifest(root: string, name: string): string[] {
  const path = join(root, 'package.json')
  const manifest = readManifest(path) ?? ({ name, private: true, type: 'module' } as Manifest)
  const versions = readManifest(packageFile('package.json'))?.devDependencies ?? {}
  const specOf = (dependency: string): string | boolean | undefined =>
    manifest.dependencies?.[dependency] ?? manifest.devDependencies?.[dependency]
  const lacking = (...names: string[]): Record<string, string | boolean> =>
    Object.fromEntries(
      names
        .filter((dependency) => !specOf(dependency))
        .map((dependency) => [dependency, versions[dependency] ?? '*']),
    )

  mkdirSync(root, { recursive: true })
  const additions: Required<Manifest> = {
    scripts: {
      dev: DEV_SCRIPT,
      preview: 'selvedge preview',
      check: 'selvedge check && wrangler deploy --dry-run && tsc && echo All checks passed.',
      deploy: 'selvedge deploy',
      postinstall: 'selvedge install-node',
    },
    dependencies: { ...lacking('hono'), ...(specOf('selvedge') ? {} : { selvedge: ownOrigin(root) }) },
    devDependencies: lacking('@cloudflare/workers-types', 'typescript', 'wrangler'),
    allowScripts: Object.fromEntries(WITH_INSTALL_SCRIPT.map((dependency) => [dependency, true])),
  }
  for (const section of Object.keys(additions) as Section[])
    manifest[section] = { ...additions[section], ...manifest[section] }
  writeFileSync(path, `${JSON.stringify(manifest, null, 2)}\n`)

  const spec = String(specOf('selvedge'))
  const isElsewhere =
    spec.startsWith('file:') && relative(root, resolve(root, spec.slice(5))).startsWith('..')
  return [
    ...allowInPnpm(root, WITH_INSTALL_SCRIPT),
    ...(isElsewhere
      ? [`The site depends on ${spec}. To deploy from CI, move that into the repository or use a git URL.`]
      : []),
  ]
}

/** False if the site's package.json already had a `dev` script of its own. */
export function hasOurDevScript(root: string): boolean {
  return readManifest(join(root, 'package.json'))?.scripts?.dev === DEV_SCRIPT
}

/** pnpm fails on an install script that it has not been told about, and does not look in package.json. */
function allowInPnpm(root: string, dependencies: string[]): string[] {
  const existing = findUpwards(root, PNPM_SETTINGS)
  if (!existing) {
    const allowed = dependencies.map((dependency) => `  ${dependency}: true\n`).join('')
    writeFileSync(
      join(root, PNPM_SETTINGS),
      `# Only pnpm reads this.\npackages: ['.']\nallowBuilds:\n${allowed}`,
    )
    return []
  }
  const settings = readFileSync(existing, 'utf8')
  const unlisted = dependencies.filter((name) => !new RegExp(`\\b${name}\\W*: *(true|false)`).test(settings))
  return unlisted.length > 0
    ? [`For pnpm, set ${unlisted.join(' and ')} to true under allowBuilds in ${existing}.`]
    : []
}

function findUpwards(folder: string, name: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name)
  return dirname(folder) === folder ? undefined : findUpwards(dirname(folder), name)
}

function readManifest(path: string): Manifest | undefined {
  if (!existsSync(path)) return undefined
  try {
    return JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''))
  } catch (error) {
    throw new Error(`${path} is not valid JSON: ${(error as Error).message}`)
  }
}

/** How to install the very copy that is running. Whoever installed it, npx included, has written that down. */
function ownOrigin(root: string): string {
  const self = resolve(packageFile('.'))
  const installer = /^(.*?)[\\/]node_modules[\\/](?:\.pnpm[\\/].*)?selvedge$/.exec(self)?.[1]
  const manifest = installer && readManifest(join(installer, 'package.json'))
  const spec = manifest && (manifest.dependencies?.selvedge ?? manifest.devDependencies?.selvedge)
  if (!installer || typeof spec !== 'string') return `file:${self}`
  if (!spec.startsWith('file:')) return spec

  const source = resolve(installer, spec.slice(5))
  if (!/\.(tgz|tar\.gz)$/.test(source) || !existsSync(source)) return `file:${source}`
  // A copy in the site, so that CI can install it too.
  const vendored = `vendor/${basename(source)}`
  mkdirSync(join(root, 'vendor'), { recursive: true })
  if (!existsSync(join(root, vendored))) copyFileSync(source, join(root, vendored))
  return `file:${vendored}`
}
