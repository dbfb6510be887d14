import type { OldSite } from '../old-site.ts'
import { commonest } from './values.ts'

const NAMES = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' })

/** `pt_br` as `pt-BR`. Undefined for what is no language. */
export function languageTag(text: string | undefined): string | undefined {
  const tag = text?.replaceAll('_', '-') ?? ''
  if (!/^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2}|-\d{3})?$/i.test(tag)) return undefined
  const [language = '', ...rest] = tag.toLowerCase().split('-')
  if (!NAMES.of(language)) return undefined
  const cased = rest.map((part) =>
    part.replace(part.length === 4 ? /^./ : /.*/, (start) => start.toUpperCase()),
  )
  return [language, ...cased].join('-')
}

/** By its name in English or in itself, for a site whose key for it, such as `gr`, is no tag. */
export function languageCalled(name: string | undefined): string | undefined {
  const letters = [...'abcdefghijklmnopqrstuvwxyz']
  const wanted = name?.trim().toLowerCase()
  const isCalled = (tag: string): boolean =>
    [NAMES, new Intl.DisplayNames(tag, { type: 'language' })].some(
      (names) => names.of(tag)?.toLowerCase() === wanted,
    )
  const tags = letters.flatMap((first) => letters.map((second) => first + second))
  return wanted ? tags.find((tag) => NAMES.of(tag) && isCalled(tag)) : undefined
}

/** A folder that holds one for each language, as in `/lang/de/`. */
const HOLDER = /^(\/?)(?:lang(?:uage)?s?|i18n|l10n|locales?|translations?)\/(?=[^/]+\/)/

/**
 * For generators with no languages of their own: a page is in a language if its URL starts with one that
 * the site declares, or that the page itself names in `lang`.
 */
export function findLanguages(site: OldSite, main: string | undefined, declared: string[] = []): void {
  const prefixOf = (url: string): string | undefined => languageTag(url.replace(HOLDER, '$1').split('/')[1])
  const named = site.entries.flatMap(({ url, lang }) => (lang && lang === prefixOf(url) ? lang : []))
  const prefixed = new Set([...declared.flatMap((tag) => languageTag(tag) ?? []), ...named])
  const bare = site.entries.filter(({ url }) => !prefixed.has(prefixOf(url) ?? ''))
  // More than a home page and an error page outside every language's folder are a language of their own.
  const isEnglish = prefixed.has('en') || bare.length > 2 || bare.some(({ kind }) => kind === 'post')
  const spoken = commonest(bare.flatMap(({ lang }) => languageTag(lang) ?? []))
  const first = languageTag(main) ?? spoken ?? (isEnglish ? 'en' : commonest(named)) ?? 'en'
  site.languages = [...new Set([first, ...prefixed])]
  const withoutLanguage = (path: string): string =>
    path
      .replace(HOLDER, '$1')
      .split('/')
      .filter((part) => !prefixed.has(languageTag(part) ?? ''))
      .join('/')
  for (const entry of site.entries) {
    const lang = prefixOf(entry.url)
    entry.lang = lang && prefixed.has(lang) ? lang : first
    if (entry.kind === 'page' && entry.lang === lang && /^\/[^/]+\/$/.test(entry.url)) entry.kind = 'list'
    entry.translationKey ??= withoutLanguage(entry.source).replace(/\.\w+$/, '')
    entry.folder = withoutLanguage(entry.folder) || (entry.kind === 'post' ? 'blog' : '')
  }
}
