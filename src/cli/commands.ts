import { createRequire } from 'node:module'
import { packageFile } from '../compiler/package.ts'
import type { StorageOptions } from './support/storage.ts'

export interface Command {
  usage: string
  summary: string
  details?: string
  /** `value` names the option's argument. Without it, the option is a flag. */
  options?: Record<string, { value?: string; help: string }>
  passesArguments?: boolean
  run(positionals: string[], values: Record<string, string | boolean | undefined>): Promise<void>
}

const STORAGE_OPTIONS = {
  remote: { help: 'Use the deployed site, not what development keeps on this machine.' },
  env: { value: '<name>', help: 'The environment in wrangler.toml.' },
  'persist-to': { value: '<dir>', help: 'Where development keeps its data, if not in .wrangler.' },
}

function storageOptions({
  remote,
  env,
  'persist-to': persistTo,
}: Parameters<Command['run']>[1]): StorageOptions {
  return {
    root: process.cwd(),
    remote: remote === true,
    env: env?.toString(),
    persistTo: persistTo?.toString(),
  }
}

// Each command's code is loaded only when it runs.
export const COMMANDS: Record<string, Command> = {
  init: {
    usage: '[dir]',
    summary: 'Write a starter site.',
    details: 'Installs nothing and overwrites nothing. An existing package.json keeps its entries.',
    options: { starter: { value: '<name>', help: 'blog, which is the default, or docs.' } },
    run: async ([directory = '.'], { starter = 'blog' }) =>
      (await import('./init/index.ts')).init(directory, String(starter)),
  },
  dev: {
    usage: '[wrangler dev flags]',
    summary: 'Serve the site on this machine, and show each save at once.',
    details:
      'It takes --port, --ip, --env, --env-file, --var, --config, --persist-to, --local, --local-protocol, --inspector-port and --inspector-ip. For any other flag it hands over to "wrangler dev".',
    passesArguments: true,
    run: async (flags) => (await import('./dev/index.ts')).dev(flags),
  },
  build: {
    usage: '',
    summary: 'Build the site into .selvedge/.',
    details:
      'Wrangler runs this for you. Under "wrangler dev" it makes a development build, and otherwise a production one.',
    run: async () => (await import('./build.ts')).buildCommand(),
  },
  check: {
    usage: '',
    summary: "Build the site, and check each loader's page against its type.",
    details:
      "It finds a name that the loader does not return, before a visitor does. It uses the site's TypeScript.",
    run: async () => (await import('./check.ts')).check(),
  },
  preview: {
    usage: '[wrangler dev flags]',
    summary: 'Serve the production build on this machine.',
    details:
      'Pages are cached and assets digested as they are when deployed. Flags such as --port go to "wrangler dev".',
    passesArguments: true,
    run: async (flags) => (await import('./preview.ts')).preview(flags),
  },
  deploy: {
    usage: '',
    summary: 'Build the site and deploy it.',
    details: 'It runs "wrangler deploy". If the account has not enabled R2, it deploys without the bucket.',
    options: {
      env: STORAGE_OPTIONS.env,
      location: { value: '<region>', help: 'Where a new database goes: wnam, enam, weur, eeur, apac or oc.' },
    },
    run: async (_, { env, location }) =>
      (await import('./deploy.ts')).deploy({ env: env?.toString(), location: location?.toString() }),
  },
  new: {
    usage: '"Title"',
    summary: 'Start a post, dated today.',
    options: { draft: { help: 'Mark it as a draft, which only development shows.' } },
    run: async (words, { draft }) => (await import('./new.ts')).newPost(words.join(' '), draft === true),
  },
  import: {
    usage: '<folder or file>',
    summary: "Move in from another generator, or from a blog's export.",
    details:
      'Run it in a new site, on a folder of Jekyll, Hugo, Eleventy, Astro, MkDocs, Docusaurus or Starlight, or an export of WordPress, Ghost, Substack or Medium. Nothing of yours is overwritten.',
    options: {
      'dry-run': { help: 'Show what would be written, and write nothing.' },
      urls: { value: '<path>', help: "Prove each URL by the old site's built folder or sitemap." },
      permalink: { value: '<path>', help: 'Where posts were, if code decided it: /blog/:year/:slug/' },
      uploads: {
        value: '<folder>',
        help: "Take media from a copy of wp-content/uploads, or Ghost's content.",
      },
      download: { help: "Fetch an export's media, or a sitemap's pages, from the old site." },
      ...STORAGE_OPTIONS,
      remote: { help: "Store WordPress's comments in the deployed site, not on this machine." },
    },
    run(sources, values) {
      const { 'dry-run': dryRun, urls, permalink, uploads, download } = values
      const importer: typeof import('./import/index.ts') = createRequire(import.meta.url)(
        packageFile('dist/cli/import.cjs'),
      )
      return importer.importSite(sources, {
        isDryRun: dryRun === true,
        urls: urls?.toString(),
        permalink: permalink?.toString(),
        uploads: uploads?.toString(),
        downloads: download === true,
        storage: storageOptions(values),
      })
    },
  },
  'media push': {
    usage: '',
    summary: 'Upload the image variants that R2 lacks.',
    details:
      'For a site with "images: { bundle: false }". Without --remote it fills the local bucket. It can be run again after an interruption.',
    options: STORAGE_OPTIONS,
    async run(_, values) {
      const options = storageOptions(values)
      if (!(await (await import('./build.ts')).buildAndReport('production'))) process.exitCode = 1
      else await (await import('./media-push.ts')).mediaPush(options)
    },
  },
  export: {
    usage: '[dir]',
    summary: 'Save stored posts and their images as Markdown pages.',
    details:
      'They go among your pages, under postsPath, unless you name a folder. Nothing is overwritten or deleted.',
    options: STORAGE_OPTIONS,
    run: async ([directory], values) =>
      (await import('./export/index.ts')).exportPosts(storageOptions(values), directory),
  },
  backup: {
    usage: '<file>',
    summary: 'Save the database and the uploads to one zip archive.',
    details: 'The site can be written to meanwhile. An existing file is never overwritten.',
    options: STORAGE_OPTIONS,
    run: async (files, values) => (await import('./backup/index.ts')).backup(storageOptions(values), files),
  },
  restore: {
    usage: '<file>',
    summary: 'Fill an empty site from a backup.',
    details: 'The whole archive is checked before anything is written. After an interruption, run it again.',
    options: {
      ...STORAGE_OPTIONS,
      'dry-run': { help: 'Check the archive, and write nothing.' },
      'max-size': { value: '<GB>', help: 'Refuse an archive that unpacks to more. The default is 20.' },
    },
    run: async (files, values) =>
      (await import('./backup/index.ts')).restore(storageOptions(values), files, {
        maxSize: values['max-size']?.toString(),
        isDryRun: values['dry-run'] === true,
      }),
  },
  prune: {
    usage: '',
    summary: 'Delete old revisions of stored entries.',
    details:
      "An entry's newest revision is always kept. With both limits, only a revision that is past both is deleted.",
    options: {
      keep: { value: '<number>', help: "Keep this many of each entry's newest revisions." },
      'older-than': { value: '<days>', help: 'Delete only revisions that are older than this.' },
      'dry-run': { help: 'Count them, and delete nothing.' },
      ...STORAGE_OPTIONS,
    },
    run: async (_, values) =>
      (await import('./backup/index.ts')).prune(storageOptions(values), {
        keep: values.keep?.toString(),
        olderThan: values['older-than']?.toString(),
        isDryRun: values['dry-run'] === true,
      }),
  },
  'install-node': {
    usage: '',
    summary: "Give the site a newer Node, if the machine's is too old.",
    details: 'A new site runs this after each install. The Node goes in node_modules.',
    // bin/selvedge.js has done it by now.
    run: async () => console.log(`The site runs on Node ${process.versions.node}.`),
  },
}
