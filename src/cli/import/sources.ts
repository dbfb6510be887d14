import { createReadStream, statSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { isFolder } from '../../compiler/files.ts'
import { ASTRO_CONFIGS, readAstro } from './astro/index.ts'
import { DOCUSAURUS_CONFIGS, readDocusaurus } from './docs/docusaurus.ts'
import { MKDOCS_CONFIGS, readMkDocs } from './docs/mkdocs.ts'
import { ELEVENTY_CONFIGS } from './eleventy/config.ts'
import { readEleventy } from './eleventy/index.ts'
import { HUGO_CONFIGS } from './hugo/config.ts'
import { readHugo } from './hugo/index.ts'
import { JEKYLL_CONFIGS, readJekyll } from './jekyll/index.ts'
import { readGhost } from './newsletters/ghost.ts'
import { isMedium, readMedium } from './newsletters/medium.ts'
import { readSubstack } from './newsletters/substack.ts'
import type { Job, OldSite } from './old-site.ts'
import { isAddress } from './published/index.ts'
import { unzip } from './read/archive.ts'
import { addHostRedirects } from './read/extras.ts'
import { OldFolder } from './read/old-folder.ts'
import { readWordPress } from './wordpress/index.ts'

interface Generator {
  name: string
  isIn(old: OldFolder): unknown
  read(old: OldFolder, job: Job): OldSite
}

const hasFolder = (old: OldFolder, name: string): boolean => isFolder(old.path(name))

const GENERATORS: Generator[] = [
  { name: 'Astro', read: readAstro, isIn: (old) => old.first(...ASTRO_CONFIGS) },
  { name: 'Eleventy', read: readEleventy, isIn: (old) => old.first(...ELEVENTY_CONFIGS) },
  { name: 'Docusaurus', read: readDocusaurus, isIn: (old) => old.first(...DOCUSAURUS_CONFIGS) },
  { name: 'MkDocs', read: readMkDocs, isIn: (old) => old.first(...MKDOCS_CONFIGS) },
  // Hexo has a `_config.yml` too.
  {
    name: 'Jekyll',
    read: readJekyll,
    isIn: (old) => old.first(...JEKYLL_CONFIGS) && !/"hexo"/.test(old.text('package.json') ?? ''),
  },
  {
    name: 'Hugo',
    read: readHugo,
    isIn: (old) =>
      HUGO_CONFIGS.some(
        (file) =>
          old.has(file) &&
          (/hugo|_default/.test(file) ||
            /\b(baseurl|contentdir)\b/i.test(old.text(file) ?? '') ||
            hasFolder(old, 'archetypes') ||
            (hasFolder(old, 'content') && !/\bbase_url\b/.test(old.text(file) ?? ''))),
      ),
  },
  {
    name: 'Eleventy',
    read: readEleventy,
    isIn: (old) => old.text('package.json')?.includes('"@11ty/eleventy"'),
  },
  { name: 'Jekyll', read: readJekyll, isIn: (old) => hasFolder(old, '_posts') },
]

/** Where a repository may keep its site. */
const SITE_FOLDERS = ['', 'docs', 'site', 'website', 'www', 'blog', 'src']

/** Detects the generator from the files, and reads the site. */
export async function readOldSite(source: string, job: Job): Promise<[generator: string, site: OldSite]> {
  const stats = statSync(source, { throwIfNoEntry: false })
  if (!stats) throw new Error(`There is no ${source}.`)
  const start = stats.isFile() ? await startOf(source) : undefined
  if (start !== undefined && !start.startsWith('PK')) return readExport(source, start, job)
  const top = start ? await unzip(source, join(job.scratch, 'archive')) : source
  for (const folder of SITE_FOLDERS.map((name) => join(top, name))) {
    if (!isFolder(folder)) continue
    const old = new OldFolder(folder, job.notes, job.root)
    const generator = GENERATORS.find(({ isIn }) => isIn(old))
    if (!generator) continue
    if (job.options.uploads || (job.options.downloads && !isAddress(job.options.urls ?? '')))
      throw new Error(
        '--uploads and --download are for a WordPress export, or one of Ghost, Substack or Medium. For a folder, --download needs --urls with the address of a sitemap.',
      )
    const site = generator.read(old, job)
    addHostRedirects(site, old, job.notes)
    return [
      generator.name === 'Astro' && site.isDocs ? 'Starlight' : generator.name,
      { folder: old, ...site },
    ]
  }
  const old = new OldFolder(top, job.notes, job.root)
  if (old.has('posts.csv')) return ['Substack', await readSubstack(old, job)]
  if (isMedium(old)) return ['Medium', await readMedium(old, job)]
  // An export may be in a zip file or a folder, with its media.
  for (const file of old.list().filter((name) => /^(data\/)?[^/]+\.(json|xml)$/i.test(name))) {
    const opening = await startOf(old.path(file))
    if (/"exported_on"|"db"\s*:|wordpress\.org\/export/.test(opening))
      return readExport(old.path(file), opening, job)
  }
  throw new Error(
    `${source} is not a Jekyll, Hugo, Eleventy or Astro site, nor one of MkDocs or Docusaurus: it has none of their settings files.\nName the folder that holds the settings, or an export of WordPress, Ghost, Substack or Medium.`,
  )
}

async function readExport(file: string, start: string, job: Job): Promise<[string, OldSite]> {
  const isJson = /\.json$/i.test(file) || /^[^\w<]*\{/.test(start)
  return isJson ? ['Ghost', await readGhost(file, job)] : ['WordPress', await readWordPress(file, job)]
}

async function startOf(file: string): Promise<string> {
  return (await buffer(createReadStream(file, { end: 4096 }))).toString('latin1').replaceAll('\0', '')
}
