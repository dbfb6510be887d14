import { randomBytes } from 'node:crypto'
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, relative, resolve } from 'node:path'
import { digest } from '../../compiler/files.ts'
import { packageFile } from '../../compiler/package.ts'
import { wranglerConfigFile } from '../../compiler/read/wrangler-config.ts'
import { nearestLocation } from './location.ts'
import { hasOurDevScript, writeManifest } from './manifest.ts'
import { filesOf, findStarter, type Starter } from './starters.ts'

const WORKFLOW = '.github/workflows/deploy.yml'
const IGNORED = ['node_modules/', '.selvedge/', '.wrangler/', '.dev.vars*']

const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2024",
    "lib": ["es2024"],
    "module": "preserve",
    "moduleResolution": "bundler",
    "types": ["@cloudflare/workers-types"],
    "strict": true,
    "allowImportingTsExtensions": true,
    "skipLibCheck": true,
    "noEmit": true
  },
  "include": ["src", "templates", "*.d.ts"]
}
`

export function init(directory: string, starterName: string): void {
  const starter = findStarter(starterName)
  const root = resolve(directory)
  const name = workerName(basename(root))
  // First, because it can refuse, and then nothing has been written.
  const notes = writeManifest(root, name)

  const kept: string[] = []
  for (const [file, contents] of starterFiles(starter, name)) {
    const path = join(root, file)
    if (existsSync(path)) {
      kept.push(file)
      continue
    }
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, contents, { flag: 'wx', mode: file === '.dev.vars' ? 0o600 : 0o666 })
  }
  ignoreInGit(join(root, '.gitignore'))

  if (kept.length > 0) notes.unshift(`Left as they were: ${kept.join(', ')}.`)
  if (wranglerConfigFile(root) !== 'wrangler.toml') {
    notes.push('Wrangler prefers your JSON configuration. Carry the settings of wrangler.toml over to it.')
  }
  const fromHere = relative(process.cwd(), root)
  const folder = fromHere.length > root.length ? root : fromHere
  const hasScript = hasOurDevScript(root)
  const steps = [
    ...(folder ? [`cd ${/^[\w./-]+$/.test(folder) ? folder : JSON.stringify(folder)}`] : []),
    ...(process.env.npm_config_user_agent?.startsWith('pnpm/')
      ? ['pnpm install', hasScript ? 'pnpm dev' : 'pnpm selvedge dev']
      : ['npm install', hasScript ? 'npm run dev' : 'npx selvedge dev']),
  ]
  console.log(
    [
      `Wrote the site "${name}".`,
      ...notes,
      `Next:\n${steps.map((step) => `  ${step}`).join('\n')}`,
      `Then open http://localhost:8787 and ${starter.advice}`,
    ].join('\n\n'),
  )
}

/** What Cloudflare allows for a Worker, with room for the bucket's suffix. */
function workerName(folder: string): string {
  const name = folder
    .normalize('NFD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/[^a-z\d]+/g, '-')
    .slice(0, 50)
  return name.replace(/^-|-$/g, '') || 'my-site'
}

function starterFiles(starter: Starter, name: string): [file: string, contents: string | Buffer][] {
  const location = nearestLocation()
  const workflow = readFileSync(packageFile(WORKFLOW), 'utf8').replace(
    'run: npx selvedge deploy',
    location ? `$& --location ${location}` : '$&',
  )
  // Run by its path, so that it works under a global wrangler too, and without the time that npx takes.
  const wrangler = readFileSync(packageFile('wrangler.toml'), 'utf8')
    .replaceAll('selvedge-site', name)
    // Workers of one account that have the same number share their counts.
    .replace(/(?<=namespace_id = ")\d+/, String(10_000 + Number.parseInt(digest(name).slice(0, 7), 16)))
    .replace('scripts/selvedge.ts', 'node_modules/selvedge/bin/selvedge.js')
  const secrets = `# For this machine only. Set the deployed ones with "wrangler secret put".\nADMIN_PASSWORD=${randomBytes(15).toString('base64url')}\n`
  return [
    ...filesOf(starter).map(([file, source]): [string, Buffer] => [file, readFileSync(source)]),
    [WORKFLOW, workflow],
    ['wrangler.toml', wrangler],
    ['tsconfig.json', TSCONFIG],
    ['.dev.vars', secrets],
  ]
}

/** Added to even if it exists, because the password must not reach the repository. */
function ignoreInGit(path: string): void {
  const present = existsSync(path) ? readFileSync(path, 'utf8') : ''
  const missing = IGNORED.filter((line) => !present.split(/\r?\n/).includes(line))
  if (missing.length > 0) appendFileSync(path, `${/[^\n]$/.test(present) ? '\n' : ''}${missing.join('\n')}\n`)
}
