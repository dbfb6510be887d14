// Chooses a file name for each entry, so that the build gives it its old URL.
import { posix } from 'node:path'
import { readPageFile } from '../../../compiler/read/pages/page-file.ts'
import { escapeSegment, normalizePath } from '../../../core/urls/paths.ts'
import { fillPattern, inLanguage } from '../../../core/urls/patterns.ts'
import { isReserved } from '../../../core/urls/router.ts'
import type { Notes } from '../notes.ts'
import { type Entry, listEntry, type OldSite } from '../old-site.ts'
import { localTimeOf } from '../read/fields.ts'
import { commonest } from '../read/values.ts'

export interface Place {
  entry: Entry
  /** Below the pages folder, with no extension. */
  stem: string
  /** Its URL path in the new site. */
  path: string
  /** Set if its file name and its folder's pattern would give another path. */
  permalink?: string
}

export interface Placement {
  places: Place[]
  /** The URL pattern of each folder of posts that needs one. */
  patterns: Map<string, string>
}

/** Normalizes an old URL to a path as the router spells it. */
export function pathOf(url: string): string {
  return posix.join('/', ...url.split('/').map(escapeSegment)).replace(/(?<=.)\/$/, '')
}

/** The folder of a language, which is '' for the main one. */
export function languageFolder(site: OldSite, lang: string | undefined): string {
  return lang === site.languages[0] ? '' : inLanguage(lang, '/').slice(1)
}

/** Makes a name that is valid on any file system, and that means nothing special to the build. */
export function safePath(path: string): string {
  const parts = path.split('/').filter(Boolean)
  const safe = parts.map((part) => part.replace(/[<>:"\\|?*%#[\]\p{Cc}]|^[._]+|[. ~]+$/gu, '-'))
  return safe
    .map((part) =>
      Buffer.from(part)
        .subarray(0, 200)
        .toString()
        .replace(/\ufffd$/, ''),
    )
    .join('/')
}

export function placeEntries(site: OldSite, notes: Notes): Placement {
  const paths = claimPaths(site, notes)
  const folderOf = ({ lang, folder }: Entry): string => safePath(`${languageFolder(site, lang)}/${folder}`)
  const patterns = new Map<string, string>()
  const posts = [...paths].filter(([{ kind }]) => kind === 'post')
  for (const [folder, members] of Map.groupBy(posts, ([entry]) => folderOf(entry))) {
    const found = members.map(([entry, path]) => patternOf(path, localTimeOf(entry.date, site.timezone)))
    const pattern = commonest(found) ?? ''
    const isUsual = found.filter((other) => other === pattern).length * 2 >= found.length
    if (isUsual && pattern !== `/${folder}/:slug` && folder !== '') patterns.set(folder, pattern)
  }

  const taken = new Set([site.entries.some(({ place }) => place === '404') ? '' : '404', '500'])
  const places = [...paths].map(([entry, path]): Place => {
    const clock = localTimeOf(entry.date, site.timezone)
    const named =
      entry.kind === 'post' ? postStem(folderOf(entry), path, clock, patterns) : pageStem(site, entry, path)
    // On a site with languages, `node.de` would be read as German.
    const wanted = site.languages.length > 1 ? named.replace(/\.(?=[a-z]{2,3}(-\w+)?$)/i, '-') : named
    let stem = wanted
    for (let count = 2; taken.has(stem.toLowerCase()); count++)
      stem = `${wanted.replace(/(^|\/)index$/, '$1home')}-${count}`
    taken.add(stem.toLowerCase())
    return {
      entry,
      stem,
      path,
      permalink: pathByFile(site, entry, stem, patterns) === path ? undefined : path,
    }
  })
  // A translation would inherit the permalink of the page with the same name, so it needs its own.
  const nameOf = ({ stem }: Place): string => {
    const { parent, name } = readPageFile(`${stem}.md`, site.languages)
    return `${parent}/${name}`
  }
  const moved = new Set(
    places.filter(({ entry, permalink }) => permalink && entry.lang === site.languages[0]).map(nameOf),
  )
  for (const place of site.languages.length > 1 ? places : [])
    if (moved.has(nameOf(place))) place.permalink = place.path
  return { places, patterns }
}

/** The path that the build would give a file with no `permalink`. Undefined where that is not certain. */
function pathByFile(
  site: OldSite,
  entry: Entry,
  stem: string,
  patterns: Map<string, string>,
): string | undefined {
  const prefix = languageFolder(site, entry.lang)
  const { parent, name } = readPageFile(`${stem}.md`)
  const slug = escapeSegment(name ?? '')
  // The main language's patterns reach into the folders of the others.
  const isBelow = (folder: string): boolean =>
    stem.startsWith(`${folder}/`) || stem.startsWith(`${prefix}/${folder}/`)
  const above = [...patterns.keys()].filter(isBelow)
  if (above.every((folder) => stem.endsWith(`${folder}/index`))) return normalizePath(`${parent}/${slug}`)
  const pattern = patterns.get(posix.dirname(stem))
  return pattern && entry.kind === 'post'
    ? fillPattern(pattern, { slug, date: localTimeOf(entry.date, site.timezone) })
    : undefined
}

/** Gives each entry its own path. Published entries choose first, and a later entry with the same URL gets a number. */
function claimPaths(site: OldSite, notes: Notes): Map<Entry, string> {
  const entries = site.entries.filter(
    ({ url, place }) => place === '404' || !/\/(404|500)(\.html|\/)?$/.test(url),
  )
  const paths = new Map<Entry, string>()
  const owners = new Map<string, Entry>()
  const hasHome = entries.some(({ url, isDraft }) => url === '/' && !isDraft)
  // The main language has no prefix here, so its home page moves to `/`.
  const home = hasHome
    ? undefined
    : entries.find(
        ({ url, lang }) =>
          lang === site.languages[0] && url.toLowerCase().replace('_', '-') === `/${lang?.toLowerCase()}/`,
      )
  if (!hasHome && !home) entries.push(listEntry('/', '', undefined, site.languages[0]))
  const rank = ({ isDraft, source }: Entry): number => (isDraft ? 2 : source === '' ? 1 : 0)
  for (const entry of entries.sort((a, b) => rank(a) - rank(b))) {
    const wanted = entry === home ? '/' : pathOf(entry.url)
    const rival = owners.get(wanted)
    if (rival && entry.source === '') continue
    const isOwn = isReserved(wanted) || /^\/(static|admin)\//.test(wanted)
    let path = isOwn ? `/old${wanted}` : wanted
    for (let count = 2; owners.has(path); count++) path = `${wanted}-${count}`
    if (isOwn && !entry.isDraft)
      notes.add(entry.source, `Selvedge uses ${wanted} itself, so this page is at ${path}.`, entry.line)
    if (rival && !entry.isDraft)
      notes.add(entry.source, `"${rival.source}" has the same URL, so this page is at ${path}.`, entry.line)
    owners.set(path, entry)
    paths.set(entry, path)
  }
  return paths
}

/** The pattern that gives this path, such as `/:year/:month/:slug.html`. */
function patternOf(path: string, clock: Date | undefined): string {
  const [year, month, day] = clock?.toISOString().split(/[-T]/) ?? []
  const folder = posix.dirname(path).replace(/\/?$/, '/')
  const dated = folder.replace(
    new RegExp(`/${year}(/${month}(/${day})?)?/`),
    (_, hasMonth, hasDay) => `/:year/${hasMonth ? ':month/' : ''}${hasDay ? ':day/' : ''}`,
  )
  return `${dated}:slug${path.endsWith('.html') ? '.html' : ''}`
}

function postStem(
  folder: string,
  path: string,
  clock: Date | undefined,
  patterns: Map<string, string>,
): string {
  const keepsFolders = !patterns.has(folder) && path.startsWith(`/${folder}/`)
  const parent = keepsFolders ? posix.dirname(path) : folder
  return safePath(`${parent}/${clock?.toISOString().slice(0, 10)}-${posix.basename(path, '.html')}`)
}

function pageStem(site: OldSite, { lang, kind, place }: Entry, path: string): string {
  if (place) return safePath(`${languageFolder(site, lang)}/${place}`)
  const parts = path
    .replace(/\.html?$/, '')
    .split('/')
    .slice(1)
  if (site.languages.length > 1 && parts[0]?.toLowerCase().replace('_', '-') === lang?.toLowerCase())
    parts.shift()
  // A name that starts with a date would make the page a post.
  const name = parts.join('/').replace(/(^|\/)(?=\d{4}-\d\d?-\d\d?[^/]*$)/, '$1page-')
  return safePath(`${languageFolder(site, lang)}/${name}${kind === 'list' || name === '' ? '/index' : ''}`)
}
