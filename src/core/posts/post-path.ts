// Where a stored post is, and when. Its *pattern* is all that decides its path, as one text that the database can
// keep: the site's `postPattern`, and where they matter the zone and the other languages, as in `/:year/:slug#UTC#fr,de`.
import { offsetIn, wallClock } from '../dates.ts'
import type { Settings } from '../site-data.ts'
import { joinPath } from '../urls/paths.ts'
import { fillPattern, inLanguage, PLACEHOLDER } from '../urls/patterns.ts'

const DATED = /:(year|month|day)/
const SOURCES: Record<string, string> = { year: '\\d{4}', month: '\\d\\d', day: '\\d\\d', slug: '([^/]+)' }

export type PathSettings = Pick<Settings, 'postPattern' | 'timezone' | 'languages'>

export function patternOf({ postPattern, timezone = '', languages }: PathSettings): string {
  const zone = DATED.test(postPattern) ? timezone : ''
  return `${postPattern}#${zone}#${languages.slice(1).sort()}`.replace(/#+$/, '')
}

export function patternUnder(postsPath: string): string {
  return joinPath(postsPath, ':slug')
}

/** `lang` is null for the site's first language. */
export interface Slugged {
  slug: string
  lang?: string | null
}

/** As the database keeps it, with another language in front: `fr/tea`. So each language has slugs of its own. */
export function fullSlug({ slug, lang }: Slugged): string {
  return lang ? `${lang}/${slug}` : slug
}

export function splitSlug(full: string): Required<Slugged> {
  const slash = full.indexOf('/')
  return { slug: full.slice(slash + 1), lang: slash === -1 ? null : full.slice(0, slash) }
}

/** The slug may be a full one. A draft with no date is where it would be if it came out now. */
export function postPath(pattern: string, post: Slugged & { date: number | null }): string {
  const [shape = '', zone] = pattern.split('#')
  const { slug, lang } = splitSlug(fullSlug(post))
  const time = post.date ?? Date.now()
  const date = DATED.test(shape) ? wallClock({ time, offset: offsetIn(zone || undefined, time) }) : undefined
  const path = date ? fillPattern(shape, { slug, date }) : shape.replace(/:slug(?![a-z])/, () => slug)
  return inLanguage(lang ?? undefined, path ?? '')
}

// Every path of a site is tried against one or two of these.
const matchers = new Map<string, RegExp>()

function matcherOf(pattern: string): RegExp {
  const source = pattern
    .replace(/#.*/, '')
    .replace(/[$()*+.[\\\]^{|}]/g, '\\$&')
    .replace(PLACEHOLDER, (_, name: string) => SOURCES[name] ?? '')
  const matcher = new RegExp(`^(?:/([^/]+))?${source}$`)
  matchers.set(pattern, matcher)
  return matcher
}

/** The full slug that a post needs for `pattern` to put it at this path, given the right date. */
export function slugIn(pattern: string, path: string): string | undefined {
  const [, prefix, slug] = (matchers.get(pattern) ?? matcherOf(pattern)).exec(path) ?? []
  if (slug === undefined || prefix === undefined) return slug
  const lang = pattern
    .split('#')[2]
    ?.split(',')
    .find((tag) => tag.toLowerCase() === prefix)
  return lang && fullSlug({ slug, lang })
}

export interface PostState {
  draft: boolean | number
  deleted: boolean | number
  date: number | null
}

/** From when a stored post is public, unless it is saved again. Infinity for never. */
export function publicFrom({ draft, deleted, date }: PostState): number {
  return draft || deleted || date === null ? Number.POSITIVE_INFINITY : date
}

export function isPublicAt(post: PostState, time: number): boolean {
  return publicFrom(post) <= time
}
