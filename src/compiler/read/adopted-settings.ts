// Settings whose names a site may have used for keys of its own. One in another shape stays the author's.
import type { Settings } from '../../core/site-data.ts'
import { nearest } from '../diagnostics/suggest.ts'
import { Fields, type ReportField } from './formats/fields.ts'

export const MARKDOWN_KEYS = ['math', 'autolinks', 'smartQuotes', 'wikilinks', 'definitions'] as const

/** Names that a post or a page has already. */
const TAKEN =
  /^(title|summary|description|date|updated|draft|noindex|slug|permalink|aliases|layout|paginate|url|body|site|page|posts|lang|previous|next|related|toc|term)$/i

type Adopted = Pick<Settings, 'timezone' | 'markdown' | 'taxonomies' | 'languages'>

export function readAdoptedSettings(
  values: Record<string, unknown>,
  lang: string,
  report: ReportField,
  warn: ReportField,
): Adopted {
  const adopt = <T>(key: string, example: string, read: (value: unknown) => T | undefined): T | undefined => {
    if (values[key] === undefined || values[key] === null) return undefined
    const setting = read(values[key])
    if (setting === undefined)
      warn(
        key,
        `"${key}" is not in the shape of Selvedge's setting, so only templates read it.`,
        `For the setting, write "${key}: ${example}".`,
      )
    return setting
  }
  const markdown = new Fields(adopt('markdown', '{ math: true }', asMarkdownSettings) ?? {}, report)
  const languages = adopt('languages', '[en, fr, pt-BR]', (value) => asLanguages(value, lang)) ?? []
  const twin = languages.length > 0 ? twinOf(lang, wordsOf(values.languages) ?? []) : undefined
  if (twin)
    warn(
      'languages',
      `"lang" is ${lang}, so ${twin} is a language beside it, with pages of its own under /${twin.toLowerCase()}/.`,
      `Write ${lang} in its place, or list both if that is meant.`,
    )
  return {
    timezone: adopt('timezone', 'Europe/Oslo', (value) => asZone(value, report)),
    markdown: Object.fromEntries(
      MARKDOWN_KEYS.map((key) => [key, markdown.flag(key) ?? false]),
    ) as Settings['markdown'],
    taxonomies: adopt('taxonomies', '[categories, authors]', asTaxonomies) ?? [],
    languages,
  }
}

function asZone(value: unknown, report: ReportField): string | undefined {
  if (typeof value !== 'string') return undefined
  try {
    // An offset or an abbreviation has no daylight saving, which is seldom what was meant.
    const isZone = /\/|^(UTC|GMT)$/i.test(value)
    return isZone
      ? new Intl.DateTimeFormat('en', { timeZone: value.trim() }).resolvedOptions().timeZone
      : undefined
  } catch {
    if (!/^[\w ]+\/[\w /+-]+$/.test(value)) return undefined
    const match = nearest(value, Intl.supportedValuesOf('timeZone'), 3)
    report(
      'timezone',
      `Unknown time zone "${value}".`,
      match ? `Did you mean "${match}"?` : 'Write one such as Europe/Oslo.',
    )
    return 'UTC'
  }
}

function asMarkdownSettings(value: unknown): Record<string, unknown> | undefined {
  if (typeof value !== 'object' || Array.isArray(value)) return undefined
  const given = value as Record<string, unknown>
  return MARKDOWN_KEYS.some((key) => typeof given[key] === 'object' && given[key] !== null)
    ? undefined
    : given
}

function wordsOf(value: unknown): string[] | undefined {
  const items: unknown = typeof value === 'string' ? value.split(',') : value
  return Array.isArray(items) && items.every((item) => typeof item === 'string')
    ? items.map((item) => item.trim())
    : undefined
}

function asTaxonomies(value: unknown): string[] | undefined {
  const names = wordsOf(value)?.filter((name) => name !== 'tags')
  const isFree = (name: string): boolean =>
    /^\p{L}[\p{L}\p{N}_-]*$/u.test(name) && !TAKEN.test(name) && !(name in Object.prototype)
  return names?.every(isFree) ? [...new Set(names)] : undefined
}

function asLanguages(value: unknown, lang: string): string[] | undefined {
  const names = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' })
  const tags = wordsOf(value)?.map((tag) => tag.replaceAll('_', '-'))
  const isLanguage = (tag: string): boolean =>
    /^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2}|-\d{3})?$/i.test(tag) &&
    names.of(tag.split('-')[0] ?? '') !== undefined
  if (!tags?.every(isLanguage)) return undefined
  const distinct = new Map([lang, ...tags].map((tag) => [tag.toLowerCase(), inUsualCase(tag)]))
  return distinct.size > 1 ? [lang, ...[...distinct.values()].slice(1)] : []
}

/** A tag that was most likely meant to be `lang`, as `en` for `en-US`, in a list that lacks `lang` itself. */
function twinOf(lang: string, listed: string[]): string | undefined {
  const keyOf = (tag: string): string => `${tag.toLowerCase().replaceAll('_', '-')}-`
  const own = keyOf(lang)
  if (listed.some((tag) => keyOf(tag) === own)) return undefined
  return listed.find((tag) => own.startsWith(keyOf(tag)) || keyOf(tag).startsWith(own))
}

function inUsualCase(tag: string): string {
  return tag
    .toLowerCase()
    .replace(/-([a-z])([a-z]{3})\b/, (_, first, rest) => `-${first.toUpperCase()}${rest}`)
    .replace(/-[a-z]{2}$/, (region) => region.toUpperCase())
}
