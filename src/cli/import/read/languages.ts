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

/**
 * For generators with no languages of their own: a page is in a language if its URL starts with one that
 * the site declares, or that the page itself names in `lang`.
 */
export function findLanguages(site: OldSite, main: string | undefined, declared: string[] = []): void {
  const prefixOf = (url: string): string | undefined => languageTag(url.split('/')[1])
  const named = site.entries.flatMap(({ url, lang }) => (lang && lang === prefixOf(url) ? lang : []))
  const prefixed = new Set([...declared.flatMap((tag) => languageTag(tag) ?? []), ...named])
  const bare = site.entries.filter(({ url }) => !prefixed.has(prefixOf(url) ?? ''))
  const isEnglish = prefixed.has('en') || bare.some(({ kind }) => kind === 'post')
  const spoken = commonest(bare.flatMap(({ lang }) => languageTag(lang) ?? []))
  const first = languageTag(main) ?? spoken ?? (isEnglish ? 'en' : commonest(named)) ?? 'en'
  site.languages = [...new Set([first, ...prefixed])]
  const withoutLanguage = (path: string): string =>
    path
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
