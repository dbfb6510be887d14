import { join, posix } from 'node:path'
import { listFiles } from '../../../compiler/files.ts'
import { PAGES, PARTIALS } from '../../../compiler/read/pages/page.ts'
import { readPageFile } from '../../../compiler/read/pages/page-file.ts'
import { isRemote, linkTo, normalizePath } from '../../../core/urls/paths.ts'
import type { Job, OldSite, Values } from '../old-site.ts'
import type { Proof } from '../published/old-pages.ts'
import { topPagesOf } from '../read/extras.ts'
import { commonest, plainOf } from '../read/values.ts'
import { Files } from './files.ts'
import { writePages } from './pages.ts'
import { type Placement, pathOf, placeEntries, safePath } from './places.ts'
import { Redirects } from './redirects.ts'
import { mergeSettings, SETTINGS } from './settings.ts'
import type { Target } from './target.ts'
import { addPartial, plainPartial } from './templates.ts'
import { writeTaxonomies } from './terms.ts'
import type { Writing } from './writing.ts'
import { toYaml } from './yaml.ts'

export interface Written extends Placement {
  files: number
  redirects: Redirects
  textBytes: number
}

/** The starter's sample pages, which an import removes. */
const SAMPLE = /^(blog\/(\d|_comments)|docs\/|moon\.|contact\.|about\.md$|index\.html$)/
const SAMPLE_PICTURE = 'public/static/images/denim.jpg'

export function writeSite(site: OldSite, target: Target, job: Job, proof?: Proof): Written {
  const { notes } = job
  const placement = placeEntries(site, notes)
  const { places } = placement
  const endings = places
    .filter(({ entry }) => !/\.html$|^\/$/.test(entry.url))
    .map(({ entry }) => entry.url.endsWith('/'))
  const trailingSlash = commonest(endings) ?? false
  let textBytes = 0
  const writing: Writing = {
    ...placement,
    ...{ site, target, notes, proof },
    partials: new Set(),
    link: (path) => linkTo(path, trailingSlash),
    write(file, contents, source) {
      if (typeof contents === 'string') {
        textBytes += contents.length
        for (const [, name = ''] of contents.matchAll(/<% ([\w-]+)\.html/g)) writing.partials.add(name)
      }
      if (target.write(file, contents) !== 'kept') return true
      if (!target.wasImported(file))
        notes.add(file, `Yours was kept${source ? `, so "${source}" was not imported` : ''}.`)
      return target.wasImported(file)
    },
  }

  const keptPaths = removeSamples(writing, job)
  const files = new Files(writing)
  const published = files.copyAll()
  const redirects = new Redirects(writing, [...keptPaths, ...published, ...places.map(({ path }) => path)])
  const aliases = redirects.claimAliases()
  const taxonomies = writeTaxonomies(writing, redirects)
  redirects.addOldSite()
  writePages(writing, files, aliases)
  for (const [name, partial] of job.partials)
    writing.write(`${PARTIALS}/markdown/${name}.html`, plainPartial(name, partial))
  const discussed = places.filter(({ entry }) => entry.kind === 'post' && entry.comments)
  for (const folder of new Set(discussed.map(({ entry }) => safePath(entry.folder))))
    writing.write(
      `${PAGES}/${folder}/_comments.yaml`,
      '# This file opens comments on the posts in this folder.\n',
    )
  for (const name of writing.partials) addPartial(name, writing)
  if (site.isDocs && !target.isDocs)
    notes.add(
      SETTINGS,
      'This site has no sidebar. For one, import into a site made with "selvedge init --starter docs".',
    )
  for (const [name, value] of site.data)
    writing.write(`templates/data/${safePath(name)}.yaml`, toYaml(value, -1), name)
  redirects.write()
  const settings = settingsOf(writing, trailingSlash, taxonomies)
  mergeSettings(
    target,
    {
      ...settings,
      redirects: redirects.byQuery.size > 0 ? Object.fromEntries(redirects.byQuery) : undefined,
    },
    notes,
  )
  target.removeObsolete()
  return { ...placement, files: published.size, redirects, textBytes }
}

/** Removes the starter's untouched samples, and returns the paths of the pages that stay. */
function removeSamples({ target, places, site }: Writing, { root }: Job): string[] {
  const wanted = new Set([
    ...places.map(({ path }) => path),
    ...places.flatMap(({ entry }) => entry.aliases.map(pathOf)),
    ...site.files.map(({ url }) => pathOf(url)),
  ])
  const samples = new Set(
    [...target.samples.keys()]
      .filter((file) => file.startsWith(PAGES))
      .map((file) => posix.relative(PAGES, file)),
  )
  const kept = listFiles(join(root, PAGES)).flatMap((name) => {
    const { parent, name: last = '' } = readPageFile(name)
    const [file, path] = [`${PAGES}/${name}`, normalizePath(`${parent}/${last}`)]
    if (target.wasImported(file)) return []
    // A sample post and its photo, or a page and its loader, stay or go together.
    const family = [...samples].filter((other) => familyOf(other) === familyOf(name))
    const isUntouched =
      samples.has(name) &&
      family.every((other) => target.isSample(`${PAGES}/${other}`) || !target.read(`${PAGES}/${other}`))
    return { file, path, isRemoved: isUntouched && (SAMPLE.test(name) || wanted.has(path)) }
  })
  for (const { file, isRemoved } of kept) if (isRemoved) target.remove(file)
  const texts = [
    ...kept.filter(({ isRemoved }) => !isRemoved).map(({ file }) => file),
    ...listFiles(join(root, PARTIALS)).map((name) => `${PARTIALS}/${name}`),
  ]
  const isShown = texts.some(
    (file) => /\.(md|html)$/.test(file) && target.read(file)?.includes(posix.basename(SAMPLE_PICTURE)),
  )
  if (!isShown && target.isSample(SAMPLE_PICTURE)) target.remove(SAMPLE_PICTURE)
  return kept.filter(({ isRemoved }) => !isRemoved).map(({ path }) => path)
}

function familyOf(name: string): string {
  return /^blog\/\d[^/]*|^[^.]*/.exec(name)?.[0] ?? name
}

function settingsOf(
  { site, places, link, target }: Writing,
  trailingSlash: boolean,
  taxonomies: string[],
): Values {
  const [lang, ...others] = site.languages
  const folders = places
    .filter(({ entry }) => entry.kind === 'post')
    .map(({ entry }) => safePath(entry.folder))
  const folder = folders.includes('blog') ? 'blog' : (commonest(folders) ?? 'blog')
  // Reversed, since of two pages with one old URL, the first has kept it.
  const paths = new Map(places.toReversed().map(({ entry, path }) => [pathOf(entry.url), path]))
  const menu = (site.menu.length > 0 ? site.menu : topPagesOf(site)).map(({ name, url }) => {
    const path = paths.get(pathOf(url.replace(site.origin ?? /^$/, '')))
    return { name, url: path && !isRemote(url.replace(site.origin ?? /^$/, '')) ? link(path) : url }
  })
  return {
    title: site.title ?? (site.origin && new URL(site.origin).hostname) ?? 'Home',
    description: plainOf(site.description) ?? null,
    author: site.author,
    url: site.origin,
    lang,
    languages: others.length > 0 ? site.languages : undefined,
    timezone: site.timezone,
    trailingSlash: trailingSlash || undefined,
    postsPath:
      folder === 'blog' || /^(static|api|hooks|media|admin|$)(\/|$)/.test(folder) ? undefined : `/${folder}`,
    taxonomies: taxonomies.length > 0 ? taxonomies : undefined,
    markdown: Object.fromEntries(Object.entries(site.markdown).filter(([, isOn]) => isOn)),
    editUrl: target.isDocs ? null : undefined,
    menu: menu.length > 0 || target.isDocs ? menu : [{ name: 'Tags', url: link('/tags') }],
  }
}
