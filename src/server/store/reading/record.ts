// A stored post as a render sees it: its own values, over its original's, over the folder's defaults.
import { offsetIn } from '../../../core/dates.ts'
import type { PageRecord, PostRecord } from '../../../core/posts/catalog.ts'
import { termsOf } from '../../../core/posts/lists.ts'
import { patternOf, postPath, splitSlug } from '../../../core/posts/post-path.ts'
import type { Settings } from '../../../core/site-data.ts'

/** What a translation takes from its original, where it gives none of its own. */
export type Inherited = Pick<PageRecord, 'tags' | 'own'>

/** The list that keeps the dates of the posts that are in no other. */
export const UNLISTED = '\t'

export interface RecordRow {
  id: string
  /** With its language: see `fullSlug`. */
  slug: string
  title: string
  summary: string
  isExcerpt: number
  date: number
  updated: number | null
  readingTime: number
  translationOf: string | null
  cover: string | null
  /** These three are JSON. */
  tags: string
  fields: string | null
  inherited: string | null
}

/** The columns of a `RecordRow`, from `selvedge_posts p` and `WITH_DETAILS`. */
export const RECORD = `p.id, p.slug, p.title, coalesce(p.summary, p.excerpt) AS summary, p.summary IS NULL AS isExcerpt, p.date,
  p.updated, p.reading_time AS readingTime, p.tags, d.translation_of AS translationOf, d.cover, d.fields, d.inherited`

/** A post that the first release wrote has no details until it is derived. */
export const WITH_DETAILS = 'LEFT JOIN selvedge_details d ON d.post_id = p.id'

export function recordOf(row: RecordRow, settings: Settings): PostRecord {
  const { postDefaults: defaults, timezone } = settings
  const inherited: Inherited = JSON.parse(row.inherited ?? '{}')
  const given: Record<string, unknown> & Pick<PageRecord, 'description' | 'noindex' | 'unlisted'> = {
    ...inherited.own,
    ...JSON.parse(row.fields ?? '{}'),
  }
  const { description, noindex = defaults.noindex, unlisted = defaults.unlisted } = given
  const own: Record<string, unknown> = { ...defaults.own, ...given, ...(row.cover && { cover: row.cover }) }
  for (const taxonomy of settings.taxonomies) if (taxonomy in own) own[taxonomy] = termsOf({ own }, taxonomy)
  const tags: string[] = JSON.parse(row.tags).map(({ name }: { name: string }) => name)
  const isDescribed = row.isExcerpt === 1 && description !== undefined
  return {
    path: postPath(patternOf(settings), row),
    title: row.title,
    summary: isDescribed ? description : row.summary,
    description,
    isExcerpt: row.isExcerpt === 1 && !isDescribed,
    date: row.date,
    dateOffset: offsetIn(timezone, row.date),
    updated: row.updated ?? undefined,
    updatedOffset: row.updated === null ? undefined : offsetIn(timezone, row.updated),
    readingTime: row.readingTime,
    tags: tags.length > 0 ? tags : (inherited.tags ?? defaults.tags ?? []),
    own,
    noindex: noindex || undefined,
    unlisted: unlisted || undefined,
    lang: splitSlug(row.slug).lang ?? undefined,
    original: row.translationOf ?? row.id,
    body: 'stored',
  }
}
