import { posix } from 'node:path'
import { progress } from '../../../compiler/progress.ts'
import { PAGES, PARTIALS } from '../../../compiler/read/pages/page.ts'
import { parseMoment } from '../../../core/dates.ts'
import { pathToUrl, titleFrom } from '../../../core/urls/paths.ts'
import type { Entry, Values } from '../old-site.ts'
import { isBlank } from '../published/fixed-text.ts'
import { textOf } from '../read/values.ts'
import { markdownLink } from '../syntax/calls.ts'
import { callsInHtml } from '../syntax/calls-in-html.ts'
import { replaceLinks } from '../syntax/links.ts'
import type { Files } from './files.ts'
import { lossesIn, ownPartFinder, reportLosses } from './losses.ts'
import { mathConverter } from './math.ts'
import { languageFolder, type Place, safePath } from './places.ts'
import { HOME_PAGE, LIST_LAYOUT, LIST_PAGE } from './templates.ts'
import type { Writing } from './writing.ts'
import { toYaml, withFrontMatter } from './yaml.ts'

/** Keys that describe one page, and so never become a folder's defaults. */
const NEVER_SHARED = /^(title|cover|updated)$/
/** Keys that the starters show above or below a page's text. */
const HEAD_KEYS = /^(title|subtitle|cover|tags|categories|authors?)$/

export function writePages(writing: Writing, files: Files, aliases: Map<Place, string[]>): void {
  const { site, places, write, notes, proof } = writing
  const withMath = mathConverter(site)
  const defaults = writeDefaults(writing)
  const keyOf = ({ stem, entry }: Place): string =>
    stem.slice(languageFolder(site, entry.lang).length).replace(/^\//, '')
  const translations = Map.groupBy(places, ({ entry }) => entry.translationKey)
  const ownPartOf = ownPartFinder(proof)
  const showProgress = progress('Converting pages', places.length)
  for (const [index, place] of places.entries()) {
    const { entry, stem, permalink } = place
    const relink = (url: string): string => files.relink(url, place)
    const isMarkdown = entry.format === 'md'
    const { title: given, ...fields } = entry.fields
    const converted = replaceLinks(callsInHtml(entry.body(), isMarkdown), isMarkdown, relink)
    const [title, text] = withTitleOnce(textOf(given), isMarkdown ? withMath(entry, converted) : converted)
    const cover = textOf(fields.cover) && relink(String(fields.cover))
    const isCoverLost = cover && !entry.isDraft && !files.isPicture(cover, place)
    if (isCoverLost)
      notes.add(entry.source, `The cover "${cover}" cannot be shown, and was left out.`, entry.line)
    const shared = defaults.get(posix.dirname(stem)) ?? {}
    const own = Object.entries(fields).filter(
      ([key, value]) => JSON.stringify(shared[key]) !== JSON.stringify(value),
    )
    const group = entry.translationKey === undefined ? [] : (translations.get(entry.translationKey) ?? [])
    const isPairedByKey =
      new Set(group.map(({ entry }) => entry.lang)).size === group.length &&
      group.some((other) => keyOf(other) !== keyOf(place))
    const original = group.find((other) => other !== place && other.entry.lang === site.languages[0])?.entry
    const values: Values = {
      title,
      ...dateOf(entry, site.timezone),
      ...Object.fromEntries(own),
      cover: cover && files.isPicture(cover, place) ? cover : undefined,
      // A translation would otherwise inherit `draft` from its original.
      draft: entry.isDraft || (original?.isDraft ? false : undefined),
      permalink: permalink && pathToUrl(permalink).replaceAll('/:', '/%3A'),
      aliases: aliases.get(place),
      translationKey: isPairedByKey ? entry.translationKey || 'home' : undefined,
      guid: entry.isDraft ? undefined : entry.guid,
    }
    const [extension, contents] =
      entry.kind === 'list'
        ? listFile(writing, place, values, text)
        : pageFile(
            entry,
            values,
            text,
            original?.kind === 'list' && entry.kind === 'page' ? 'layout' : undefined,
          )
    write(`${PAGES}/${stem}.${extension}`, contents, entry.source)
    const old =
      entry.isDraft || entry.isCode || entry.source.endsWith('.astro') || !site.folder?.has(entry.source)
        ? undefined
        : site.folder.document(entry.source)
    if (old) reportLosses(entry, old.body, converted, notes.about(entry.source, old.text))
    const built = entry.isDraft ? undefined : proof?.pageOf.get(entry)
    if (built?.passages) {
      const head = Object.entries({ ...fields, ...values }).filter(
        ([key]) => HEAD_KEYS.test(key) || (key === 'description' && writing.target.isDocs),
      )
      const own = ownPartOf(built, entry.kind === 'list')
      for (const loss of lossesIn(text, isMarkdown, Object.fromEntries(head), own, built))
        notes.add(entry.source || entry.url, loss, entry.line)
    }
    showProgress(index)
  }
}

/** The layout shows the title, so an opening heading that repeats it is removed. With no title, the heading becomes it. */
function withTitleOnce(title: string | undefined, body: string): [title: string | undefined, text: string] {
  const [whole = '', marked, tagged] =
    /^\s*(?:# +((?:[^\n<>[{*`\\&_~]|(?<=\w)_)+?)(?: +#+)? *$|<h1>([^<>&]+)<\/h1>)/m.exec(body) ?? []
  const heading = body.startsWith(whole) ? (marked ?? tagged)?.trim() : undefined
  const isTitle = heading !== undefined && heading.toLowerCase() === (title ?? heading).toLowerCase()
  const text = isTitle ? body.slice(whole.length) : body
  return [title ?? heading, text.replace(/^\s*\n/, '').trimEnd()]
}

/**
 * A page gets no `date`, which would make it a post. A post needs one only for its time, since its file name has the
 * day.
 */
function dateOf({ kind, date }: Entry, zone: string | undefined): Values {
  if (kind !== 'post')
    return kind === 'page' && (parseMoment(date ?? '', zone)?.time ?? 1e15) < Date.now()
      ? { updated: date }
      : {}
  return /^\d{4}-\d\d-\d\d$/.test(date ?? '') ? {} : { date }
}

function pageFile({ format, kind }: Entry, values: Values, text: string, layout?: string): [string, string] {
  if (format === 'md') return ['md', withFrontMatter({ ...values, layout }, `\n${text}\n`)]
  // A post may have a `body` tag in a sample of code.
  const isDocument = /^\s*(<!--[\s\S]*?-->\s*)*<(!doctype|\?xml|html|head|body)\b/i.test(text)
  const body = (isDocument && /<body\b[^>]*>([\s\S]*?)(<\/body>|$)/i.exec(text)?.[1]) || text
  // `{{` and `<%` are escaped, since an HTML page is read as a template.
  const inert = body.replace(/\{(?=\{)/g, '&#123;').replaceAll('<%', '&lt;%')
  return [
    'html',
    withFrontMatter(
      { ...values, layout: layout ?? (kind === 'post' ? 'post' : 'layout') },
      `${inert.trim()}\n`,
    ),
  ]
}

function listFile(writing: Writing, place: Place, values: Values, text: string): [string, string] {
  const { site, places, link, write } = writing
  const { entry, path } = place
  const isHome = place.stem === posix.join(languageFolder(site, entry.lang), 'index')
  values.title ??= isHome || entry.folder === '' ? site.title : titleFrom(posix.basename(path))
  if (!isListing(writing, entry)) {
    // Only posts can be listed, so a section of other pages gets a fixed list of links.
    const below = places.filter(
      (other) =>
        other !== place &&
        !other.entry.isDraft &&
        !other.entry.fields.unlisted &&
        other.entry.lang === entry.lang &&
        posix.dirname(other.path) === path,
    )
    const weightOf = ({ entry }: Place): number => Number(entry.fields.weight) || 1e9
    const links = below
      .sort((a, b) => weightOf(a) - weightOf(b))
      .map(
        (other) =>
          `- ${markdownLink(textOf(other.entry.fields.title) ?? posix.basename(other.path), link(other.path))}`,
      )
    if (entry.format === 'html' && text !== '') return pageFile(entry, values, text)
    // A translation would otherwise inherit its original's layout, which may be for a list of posts.
    const layout = entry.lang === site.languages[0] ? undefined : 'layout'
    return pageFile({ ...entry, format: 'md' }, values, `${text}\n\n${links.join('\n')}`.trim(), layout)
  }
  const folder = entry.folder === '' ? undefined : `/${safePath(entry.folder)}`
  const listed = {
    ...values,
    paginate: site.perPage,
    folder,
    feed: (folder && site.listFeeds.length > 0) || undefined,
  }
  if (isBlank(text))
    return [
      'html',
      isHome
        ? withFrontMatter({ ...listed, title: undefined }, HOME_PAGE)
        : withFrontMatter(listed, LIST_PAGE),
    ]
  write(`${PARTIALS}/list.html`, LIST_LAYOUT)
  return pageFile(entry, listed, text, 'list')
}

/** Whether a list has posts to show. */
export function isListing({ places }: Writing, list: Entry): boolean {
  const isIn = ({ kind, folder }: Entry): boolean =>
    kind === 'post' && (list.folder === '' || `${folder}/`.startsWith(`${list.folder}/`))
  return list.kind === 'list' && places.some(({ entry }) => isIn(entry))
}

/**
 * Writes each folder's `_defaults.yaml`: its URL pattern, and what all its posts inherited. Returns the latter by
 * folder.
 */
function writeDefaults({ site, places, patterns, write }: Writing): Map<string, Values> {
  const byFolder = Map.groupBy(places, ({ stem }) => posix.dirname(stem))
  const defaults = new Map<string, Values>()
  for (const folder of new Set([...byFolder.keys(), ...patterns.keys()])) {
    const members = (byFolder.get(folder) ?? [])
      .map(({ entry }) => entry)
      .filter(({ kind }) => kind !== 'list')
    const isLeaf =
      folder !== '.' &&
      site.languages.length < 2 &&
      ![...byFolder.keys()].some((other) => other.startsWith(`${folder}/`))
    const shared = Object.entries(isLeaf ? (members[0]?.inherited ?? {}) : {}).filter(
      ([key, value]) =>
        !NEVER_SHARED.test(key) &&
        members.every(
          ({ inherited, fields }) =>
            key in fields && JSON.stringify(inherited?.[key]) === JSON.stringify(value),
        ),
    )
    const permalink = patterns.get(folder)
    const values = { ...(permalink && { permalink }), ...Object.fromEntries(shared) }
    if (Object.keys(values).length === 0) continue
    if (write(`${PAGES}/${folder}/_defaults.yaml`, toYaml(values)))
      defaults.set(folder, Object.fromEntries(shared))
    // The author's own defaults were kept and may give other URLs, so each post gets a permalink.
    else for (const place of places) if (place.stem.startsWith(`${folder}/`)) place.permalink = place.path
  }
  return defaults
}
