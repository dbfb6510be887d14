import { DATE_FORMS, type Moment, parseMoment } from '../../../../core/dates.ts'
import type { PageFields } from '../../../../core/posts/catalog.ts'
import { distinctTags } from '../../../../core/posts/tags.ts'
import type { Settings } from '../../../../core/site-data.ts'
import { escapeSegment, isAdminPath, joinPath } from '../../../../core/urls/paths.ts'
import { inLanguage } from '../../../../core/urls/patterns.ts'
import { Fields, type ReportField } from '../../formats/fields.ts'
import type { FolderDefaults } from '../defaults.ts'
import { languageNamed, type PageFile, readPageFile } from '../page-file.ts'
import { type Naming, pathOf, readAliases, readNaming } from '../page-path.ts'
import { sortKeys } from './keys.ts'

/** What a page's file name and front matter say about it. */
export interface PageMeta extends PageFields {
  naming: Naming
  aliases: string[]
  /** The keys of its own front matter, on a site where a translation may take the others from its original. */
  written?: string[]
  translationKey?: string
  layout?: string
  /** False shows the HTML in a Markdown page as text. */
  rawHtml?: boolean
  /** The author's own keys. */
  own: Record<string, unknown>
}

/** A value that was refused still counts as there, so that a template which names it is no second mistake. */
const STAND_INS: Record<string, Partial<PageMeta>> = {
  '': { date: 0 },
  date: { date: 0 },
  updated: { updated: 0 },
  title: { title: '' },
  summary: { summary: '' },
  description: { summary: '' },
  paginate: { paginate: 1 },
}

/** What the site and a page's folders say about it. */
export interface Conventions extends Pick<Settings, 'timezone' | 'taxonomies' | 'languages'> {
  defaults: FolderDefaults[]
}

const NO_CONVENTIONS: Conventions = { taxonomies: [], languages: [], defaults: [] }

/** `file` is relative to the pages folder. Undefined for a page that asks not to be built. */
export function readPageMeta(
  file: string,
  frontMatter: Record<string, unknown>,
  report: ReportField,
  { timezone, taxonomies, languages, defaults }: Conventions = NO_CONVENTIONS,
): PageMeta | undefined {
  const place = readPageFile(file, languages)
  const { typedAs, ...written } = sortKeys(frontMatter)
  const inherited = defaults.map(({ values }) => sortKeys(values))
  const known: Record<string, unknown> = Object.assign(
    {},
    ...inherited.map((keys) => keys.known),
    place.date && { date: undefined },
    written.known,
  )
  const own: Record<string, unknown> = Object.assign({}, ...inherited.map((keys) => keys.own), written.own)
  if (known.permalink === false) return undefined
  const standIns: Partial<PageMeta> = {}
  const reportTyped: ReportField = (key, message, hint) => {
    Object.assign(standIns, STAND_INS[key])
    // A mistake in a folder's defaults has been reported there.
    if (key === '' || key in written.known || key in written.own)
      report(typedAs.get(key) ?? key, message, hint)
  }
  const fields = new Fields(known, reportTyped)
  // In another shape, a key that sites may have had for themselves is no mistake.
  const lenient = new Fields(known, () => {})

  const [summary, description] = [fields.text('summary'), fields.text('description')]
  const hasSpacedTags = place.isInPosts && !String(known.tags).includes(',') && typedAs.get('tags') !== 'tag'
  const paginate = fields.number('paginate', 1, 1000)
  const [date, updated] = [readDate(place, fields, reportTyped, timezone), fields.date('updated', timezone)]
  const named = place.lang ?? languageNamed(typeof own.lang === 'string' ? own.lang : undefined, languages)
  const lang = named === languages[0] ? undefined : named
  const naming = readNaming(place, fields, reportTyped)
  const giver =
    'permalink' in written.known
      ? undefined
      : defaults.findLast((_, at) => 'permalink' in (inherited[at]?.known ?? {}))
  if (giver)
    Object.assign(
      naming,
      followsPattern(place, giver, paginate) ? { isShared: !giver.lang } : { permalink: undefined },
    )
  for (const taxonomy of taxonomies.filter((key) => key in own)) {
    const isSpaced = place.isInPosts && !String(own[taxonomy]).includes(',')
    own[taxonomy] = distinctTags(
      new Fields(own, reportTyped).list(taxonomy, isSpaced ? /\s+/ : undefined) ?? [],
    )
  }
  const meta: PageMeta = {
    path: pathOf(naming, { date: date?.time, dateOffset: date?.offset, lang }),
    naming,
    lang,
    aliases: readAliases(inLanguage(lang, place.parent), fields, reportTyped),
    written:
      languages.length > 0
        ? [...Object.keys({ ...written.known, ...written.own }), ...(place.date ? ['date'] : [])]
        : undefined,
    translationKey: lenient.text('translationkey'),
    taxonomy: taxonomyOf(place, taxonomies),
    unlisted: lenient.flag('unlisted') || undefined,
    feed: (date === undefined && lenient.flag('feed')) || undefined,
    folder: paginate || known.feed === true ? lenient.text('folder') : undefined,
    title: fields.text('title'),
    summary: summary ?? description,
    description: summary === undefined || summary === description ? undefined : description,
    date: date?.time,
    updated: updated?.time,
    dateOffset: date?.offset || undefined,
    updatedOffset: updated?.offset || undefined,
    guid: lenient.text('guid'),
    tags:
      known.tags === undefined
        ? undefined
        : distinctTags(fields.list('tags', hasSpacedTags ? /\s+/ : undefined) ?? []),
    draft: fields.flag('draft') || fields.flag('published') === false || place.isInDrafts || undefined,
    noindex: fields.flag('noindex') || undefined,
    layout: known.layout === false ? undefined : fields.text('layout'),
    paginate: paginate && Math.floor(paginate),
    rawHtml: fields.flag('rawhtml'),
    own,
  }
  return Object.assign(meta, standIns)
}

function readDate(
  { date: inName, isSection }: PageFile,
  fields: Fields,
  report: ReportField,
  zone: string | undefined,
): Moment | undefined {
  const date = fields.date('date', zone) ?? (inName ? parseMoment(inName, zone) : undefined)
  if (inName && date === undefined)
    report('', `The file name starts with "${inName}", which is not a real date.`, DATE_FORMS)
  if (isSection || date === undefined) return undefined
  // Hugo holds a post back until its `publishDate`.
  const held = fields.date('publishdate', zone)
  return held && held.time > date.time ? held : date
}

/** A folder's pattern is for its posts and pages, and not for its own index, a list, or a page with a set place. */
function followsPattern(
  { parent, name = '', isIndex, isSection }: PageFile,
  giver: FolderDefaults,
  paginate?: number,
): boolean {
  const path = joinPath(parent, escapeSegment(name))
  const hasSetPlace = isAdminPath(path) || /^\/(404|500)$|\[[\w-]+\]/.test(path)
  return !(isSection || paginate || hasSetPlace || (isIndex && path === giver.path))
}

/** `tags/[tag]`, or `[term]` in a folder that is named after a taxonomy. */
function taxonomyOf({ parent, name }: PageFile, taxonomies: string[]): string | undefined {
  const folder = parent.slice(parent.lastIndexOf('/') + 1)
  const isTermPage =
    folder === 'tags'
      ? name === '[tag]' || name === '[term]'
      : name === '[term]' && taxonomies.includes(folder)
  return isTermPage ? folder : undefined
}
