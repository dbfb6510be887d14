import { DATE_FORMS, type Moment, parseMoment } from '../../../core/dates.ts'
import type { PageFields } from '../../../core/posts/catalog.ts'
import { distinctTags } from '../../../core/posts/tags.ts'
import { escapeSegment, isRemote, joinPath, normalizePath } from '../../../core/urls/paths.ts'
import { Fields, type ReportField } from '../formats/fields.ts'
import { type PageFile, readPageFile } from './page-file.ts'

/** What a page's file name and front matter say about it. */
export interface PageMeta extends PageFields {
  aliases: string[]
  layout?: string
  /** False shows the HTML in a Markdown page as text. */
  rawHtml?: boolean
  /** The author's own keys. */
  own: Record<string, unknown>
}

const PAGE_KEYS =
  'title description summary date updated tags draft noindex slug permalink aliases layout paginate rawhtml guid'.split(
    ' ',
  )

/** Ours only since sites could have keys of their own by these names, so templates can still read them. */
const ALSO_OWN = ['guid']

/** What Jekyll, Hugo, Eleventy and Astro call the same things. They stay readable as own keys too. */
const SYNONYMS = Object.entries({
  date: ['pubdate', 'publishdate'],
  updated: ['lastmod', 'last_modified_at', 'updateddate'],
  summary: ['excerpt'],
  tags: ['tag'],
  aliases: ['redirect_from'],
})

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

/** `file` is relative to the pages folder. Undefined for a page that asks not to be built. */
export function readPageMeta(
  file: string,
  frontMatter: Record<string, unknown>,
  report: ReportField,
): PageMeta | undefined {
  const { known, own, typedAs } = sortKeys(frontMatter)
  if (known.permalink === false) return undefined
  const standIns: Partial<PageMeta> = {}
  const reportTyped: ReportField = (key, message, hint) => {
    Object.assign(standIns, STAND_INS[key])
    report(typedAs.get(key) ?? key, message, hint)
  }
  const fields = new Fields(known, reportTyped)

  const place = readPageFile(file)
  const [summary, description] = [fields.text('summary'), fields.text('description')]
  const hasSpacedTags = place.isInPosts && !String(known.tags).includes(',') && typedAs.get('tags') !== 'tag'
  const paginate = fields.number('paginate', 1, 1000)
  const [date, updated] = [readDate(place, fields, reportTyped), fields.date('updated')]
  const meta: PageMeta = {
    ...readPaths(place, fields, reportTyped),
    title: fields.text('title'),
    summary: summary ?? description,
    description: summary === undefined || summary === description ? undefined : description,
    date: date?.time,
    updated: updated?.time,
    dateOffset: date?.offset || undefined,
    updatedOffset: updated?.offset || undefined,
    guid: typeof known.guid === 'object' ? undefined : fields.text('guid'),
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
): Moment | undefined {
  const date = fields.date('date') ?? (inName ? parseMoment(inName) : undefined)
  if (inName && date === undefined)
    report('', `The file name starts with "${inName}", which is not a real date.`, DATE_FORMS)
  if (isSection || date === undefined) return undefined
  // Hugo holds a post back until its `publishDate`.
  const held = fields.date('publishdate')
  return held && held.time > date.time ? held : date
}

function readPaths(
  { parent, name }: PageFile,
  fields: Fields,
  report: ReportField,
): Pick<PageMeta, 'path' | 'aliases'> {
  const slug = fields.text('slug')?.replace(/^\/+|\/+$/g, '')
  const permalink = fields.text('permalink')
  const folder = `http://site${joinPath(parent, '')}`
  const aliases = (fields.list('aliases', /,\s+/) ?? []).map((alias) =>
    alias.startsWith('.') ? new URL(alias, folder).pathname : alias,
  )
  for (const [key, paths] of Object.entries({ slug: [slug], permalink: [permalink], aliases })) {
    for (const path of paths.filter((text) => text && !isPlainPath(text))) {
      report(key, `"${key}" must be a plain path, not "${path}".`, 'Write it out, as in /2026/03/tea.')
    }
  }
  const byName =
    name === undefined ? '/' : joinPath(parent, slug ? normalizePath(slug).slice(1) : escapeSegment(name))
  return {
    path: permalink ? toPagePath(permalink) : byName,
    aliases: aliases.map((alias) => normalizePath(alias.startsWith('/') ? alias : joinPath(parent, alias))),
  }
}

function sortKeys(
  frontMatter: Record<string, unknown>,
): Record<'known' | 'own', Record<string, unknown>> & { typedAs: Map<string, string> } {
  const known: Record<string, unknown> = {}
  const own: Record<string, unknown> = {}
  const typedAs = new Map<string, string>()
  for (const [typed, value] of Object.entries(frontMatter)) {
    const key = typed.toLowerCase()
    if (PAGE_KEYS.includes(key)) {
      known[key] = value
      typedAs.delete(key)
      if (!ALSO_OWN.includes(key)) continue
    }
    if (!(typed in Object.prototype)) own[typed] = value
    if (key === 'publishdate' || (key === 'published' && /^(false|no)$/i.test(String(value))))
      known[key] = value
    const isHugoUrl = key === 'url' && typeof value === 'string' && value.startsWith('/')
    const meaning = isHugoUrl ? 'permalink' : SYNONYMS.find(([, names]) => names.includes(key))?.[0]
    if (meaning && !(meaning in known) && typeof value !== 'boolean') {
      known[meaning] = value
      typedAs.set(meaning, typed)
    }
  }
  return { known, own, typedAs }
}

/** No other site, no other tool's placeholders, and nothing that a browser would rewrite. */
function isPlainPath(path: string): boolean {
  return !isRemote(path) && !/\{[{%]|(^|\/):\w|(^|\/)\.\.?(\/|$)|[?#\p{Cc}]/u.test(path)
}

function toPagePath(permalink: string): string {
  return normalizePath(permalink.replace(/(^|\/)index\.html?$/, ''))
}
