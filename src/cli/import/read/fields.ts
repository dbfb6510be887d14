import { DATE_FORMS, parseMoment, wallClock } from '../../../core/dates.ts'
import { slugify } from '../../../core/urls/paths.ts'
import type { Notes, Report } from '../notes.ts'
import type { Values } from '../old-site.ts'
import { isNo, isYes, listOf, lowerKeys, nameOf, plainOf, recordOf, textOf, wordsOf } from './values.ts'

const DATE_KEYS =
  'date pubdate publishdate pubdatetime publisheddate publishedat published_at datepublished published added created createdat'
const UPDATE_KEYS = 'updated lastmod last_modified_at updateddate updatedat moddatetime modified'
/** Keys by which a site's own code holds a page back until some time, whatever its date. */
const START_KEYS = 'scheduled publishat publish_at publishon publish_on publish_date embargo'

/** Keys that are not copied. They were instructions to the old generator, or would mean something else here. */
const NOT_COPIED_KEYS = new Set(
  `${DATE_KEYS} ${UPDATE_KEYS} title posttitle pagetitle description summary excerpt tags tag draft noindex slug permalink url aliases
  redirect_from redirect_to layout paginate pagination rawhtml guid feed folder unlisted lang translationkey searchresults
  headless private hidden isdraft is_draft unpublished publish public visible build _build expirydate unpublishdate
  expiry_date password cascade sitemap sitemap_exclude robots menu menus outputs cover render_with_liquid
  eleventyexcludefromcollections eleventynavigation eleventycomputed templateengineoverride
  author subtitle site page posts body default readingtime toc related`.split(/\s+/),
)

/** The publication date, as written in the front matter. A date that cannot be read is reported. */
export function dateIn(values: Values, report: Report, keys = DATE_KEYS.split(' ')): string | undefined {
  const known = lowerKeys(values)
  const dates = keys.flatMap((key) =>
    isYes(known[key]) || isNo(known[key]) ? [] : (textOf(known[key]) ?? []),
  )
  const date = dates.find((text) => parseMoment(text))
  if (dates[0] && !date) report(`"${dates[0]}" is not a date that can be read. ${DATE_FORMS}`, dates[0])
  return date
}

/** A date whose UTC fields are the site's local time. */
export function localTimeOf(date: string | undefined, zone?: string): Date | undefined {
  const moment = date === undefined ? undefined : parseMoment(date, zone)
  return moment && wallClock(moment)
}

export function zoneOf(value: unknown, file: string | undefined, notes: Notes): string | undefined {
  const timeZone = textOf(value)
  try {
    return timeZone && new Intl.DateTimeFormat('en', { timeZone }) && timeZone
  } catch {
    notes.add(file ?? '', `"${timeZone}" is not a known time zone, so dates are read as UTC.`)
    return undefined
  }
}

export function isFuture(date: string | undefined, zone?: string): boolean {
  return (parseMoment(date ?? '', zone)?.time ?? 0) > Date.now()
}

/** Whether a page has a future date. Only posts can be scheduled, so the page has to be a draft. */
export function mustWait(date: string | undefined, report: Report, zone?: string): boolean {
  if (!isFuture(date, zone)) return false
  report(`This page waits until ${date}, so it is a draft. Publish it then.`, date)
  return true
}

/** Whether any of the usual keys says that the page is not public. */
export function isHeldBack(values: Values, report: Report): boolean {
  const known = lowerKeys(values)
  const expiry = textOf(known.expirydate ?? known.unpublishdate ?? known.expiry_date) ?? ''
  const end = parseMoment(expiry)?.time
  if (end !== undefined && end > Date.now())
    report(`This page expires on ${expiry}. Write "draft: true" in it then.`, expiry)
  const start = START_KEYS.split(' ')
    .map((key) => textOf(known[key]) ?? '')
    .find((text) => isFuture(text))
  if (start)
    report(`This page waits until ${start}, so it is a draft. Make that its date to schedule it.`, start)
  return (
    start !== undefined ||
    ['draft', 'isdraft', 'is_draft', 'headless', 'private', 'unpublished'].some((key) => isYes(known[key])) ||
    isNo(known.published) ||
    isNo(known.publish) ||
    textOf(known.password) !== undefined ||
    /^(never|link|false)$/.test(String(recordOf(known.build ?? known._build).render)) ||
    [known.status, known.visibility].some((value) => /^(draft|private|protected)$/i.test(String(value))) ||
    (end !== undefined && end <= Date.now())
  )
}

/** Whether a page was only for some readers. Its URL may then be in the sitemap, though its text was not public. */
export function isProtected(values: Values): boolean {
  return Object.entries(lowerKeys(values)).some(([key, value]) =>
    /^(status|visibility)$/.test(key)
      ? /private|protected|member|paid/i.test(String(value))
      : /password|private|protect|encrypt|member|paywall|premium/.test(key) && Boolean(value) && !isNo(value),
  )
}

/** The earlier URLs that a plugin redirected. Only paths count, since an alias may also be a page's other name. */
export function aliasesIn({ alias, aliases }: Values): string[] {
  return [alias, aliases].flatMap((value) => wordsOf(value)).filter((path) => path.startsWith('/'))
}

/** One name, or a list of several. An e-mail address is no name. */
export function bylineOf(names: (string | undefined)[]): string | string[] | undefined {
  const shown = names.flatMap((name) => name?.replace(/[<(]?[^\s@]+@\S+\.\S+/g, '').trim() || [])
  return shown.length > 1 ? shown : shown[0]
}

/** Converts front matter to Selvedge's keys, and adds the author's own keys after them. */
export function fieldsFrom(values: Values): Values {
  const known = lowerKeys(values)
  const sitemap = recordOf(known.sitemap)
  const tags = wordsOf(known.tags ?? known.tag, /,/)
  const isUnlisted =
    [known.unlisted, known.hidden, known.eleventyexcludefromcollections].some(isYes) ||
    /^(never|false)$/.test(String(recordOf(known.build ?? known._build).list))
  const isUnindexed =
    [known.noindex, known.sitemap_exclude, sitemap.disable].some(isYes) ||
    isNo(known.sitemap) ||
    /noindex/i.test(String(known.robots))
  const fields = {
    title: textOf(known.title ?? known.posttitle ?? known.pagetitle ?? known.headline),
    description: plainOf(known.description),
    summary: plainOf(known.summary ?? known.excerpt),
    updated: dateIn(values, () => {}, UPDATE_KEYS.split(' ')),
    tags: tags.length > 0 ? tags : undefined,
    cover:
      textOf(known.cover) ??
      textOf(recordOf(known.cover).image) ??
      textOf(known.image) ??
      textOf(recordOf(known.image).path),
    author: bylineOf(listOf(known.author).map((person) => plainOf(nameOf(person)))),
    subtitle: plainOf(known.subtitle),
    unlisted: isUnlisted || undefined,
    noindex: isUnindexed || undefined,
  }
  const own = Object.entries(values).filter(([key]) => !NOT_COPIED_KEYS.has(key.toLowerCase()))
  return Object.fromEntries(
    [...Object.entries(fields), ...own].filter(([, value]) => value !== undefined && value !== null),
  )
}

export const BY_PERMALINK = 'It follows the pattern that you gave. --urls would prove it.'

/** Fills the pattern of `--permalink`. Undefined if it needs a date and there is none. */
export function byPermalink(
  pattern: string,
  slug: string,
  folder: string,
  clock?: Date,
  title?: unknown,
): string | undefined {
  const [year, month, day] = clock?.toISOString().split(/[-T]/) ?? []
  const values: Values = {
    year,
    month,
    day,
    slug,
    folder,
    title: slugify(textOf(title)?.replace(/['’]/g, '') ?? slug),
  }
  if (!clock && /:(year|month|day)/.test(pattern)) return undefined
  return pattern.replace(/:(year|month|day|slug|title|folder)/g, (_, name: string) => String(values[name]))
}
