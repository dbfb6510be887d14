// Compiles the package into dist/. With --types, its declarations too.

import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { type BuildOptions, build } from 'esbuild'
import { writeAtomically, writeIfChanged } from '../src/compiler/files.ts'
import { adminScripts } from './embedded/admin.ts'
import { embedded } from './embedded/index.ts'
import { licencesOf } from './licences.ts'
import { STEMMER_ENTRIES, stemmers } from './stemmers.ts'

type Target = Omit<BuildOptions, 'write' | 'metafile'> & { outdir: string }

const root = join(import.meta.dirname, '..')
const shared = {
  absWorkingDir: root,
  bundle: true,
  splitting: true,
  format: 'esm',
  write: false,
  metafile: true,
  plugins: [embedded(root), stemmers(root)],
  logLevel: 'warning',
} satisfies BuildOptions

// Uploaded as they are and loaded on first use, so they carry their dependencies with them.
const lazy: Target = {
  outdir: 'dist/lazy',
  conditions: ['workerd'],
  external: ['cloudflare:workers'],
  minify: true,
  legalComments: 'eof',
}

const targets: Target[] = [
  // What a site imports, and what its bundle does. Wrangler bundles these with the site's own Hono.
  {
    outdir: 'dist/worker',
    entryPoints: {
      index: 'src/index.ts',
      runtime: 'src/core/runtime/index.ts',
      'live-reload': 'src/server/development/live-reload.ts',
    },
    platform: 'neutral',
    packages: 'external',
  },
  // These two share the Markdown code.
  {
    ...lazy,
    entryPoints: {
      management: 'src/server/management.ts',
      rederive: 'src/server/publishing/upkeep/rederive.ts',
    },
  },
  { ...lazy, entryPoints: ['src/server/on-demand.ts'] },
  // The full build of this dependency evaluates text to find the global object.
  {
    ...lazy,
    entryPoints: ['src/server/people/webauthn.ts'],
    alias: { 'reflect-metadata': 'reflect-metadata/lite' },
  },
  // The Worker that `selvedge dev` runs a site in. It evaluates text, so it shares no file with what is deployed.
  { outdir: 'dist/host', entryPoints: ['src/server/development/host.ts'], splitting: false },
  // The Worker through which commands reach D1 and R2.
  { outdir: 'dist/relay', entryPoints: ['src/server/development/storage-relay.ts'], splitting: false },
  // Each is whole in itself, and goes only to the sites that use it.
  {
    ...lazy,
    outdir: 'dist/optional',
    splitting: false,
    entryPoints: {
      search: 'src/server/search/index.ts',
      // Apart, since showing a page needs no mail, and a submission no Markdown.
      forms: 'src/server/forms/page.ts',
      commentMarkdown: 'src/core/forms/comment-markdown.ts',
      receiving: 'src/server/forms/receiving/index.ts',
      'markdown-filter': 'src/core/runtime/markdown-filter.ts',
      ...STEMMER_ENTRIES,
    },
  },
  // The libraries in plain JavaScript are bundled in, since loading them file by file slows every build.
  {
    outdir: 'dist/cli',
    // The importer is apart, so that no other command loads its libraries.
    entryPoints: {
      main: 'src/cli/main.ts',
      import: 'src/cli/import/index.ts',
      'render-thread': 'src/compiler/read/markdown/render-thread.ts',
    },
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    splitting: false,
    outExtension: { '.js': '.cjs' },
    mainFields: ['module', 'main'],
    external: ['esbuild', 'sharp'],
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: "'use strict'\nconst moduleUrl = require('node:url').pathToFileURL(__filename).href" },
  },
]

const fingerprint = createHash('sha256')
const results = await Promise.all(targets.map((options) => build({ ...shared, ...options })))
const outputs = results.flatMap(({ outputFiles }) => outputFiles)
for (const { path, text } of outputs) {
  // esbuild leaves patterns and comments as they are. One such character doubles the text that V8 has to load.
  const contents = text.replace(
    /(?<!\\)[\x80-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
  writeIfChanged(path, contents)
  fingerprint.update(contents)
}
for (const folder of targets.map(({ outdir }) => join(root, outdir))) {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    if (/\.c?js$/.test(path) && !outputs.some((output) => output.path === path)) rmSync(path, { force: true })
  }
}
const bundled = [...results, ...Object.values(adminScripts(root))].flatMap(({ metafile }) =>
  Object.keys(metafile.inputs),
)
writeIfChanged(join(root, 'dist/LICENCES.md'), licencesOf(root, [...bundled, 'node_modules/prismjs']))
writeAtomically(join(root, 'dist/fingerprint'), fingerprint.digest('hex'))

if (process.argv.includes('--types')) {
  rmSync(join(root, 'dist/types'), { recursive: true, force: true })
  const tsc = join(root, 'node_modules/typescript/bin/tsc')
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { cwd: root, stdio: 'inherit' })
}
