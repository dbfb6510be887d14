import { posix } from 'node:path'
import { languageTag } from '../../../core/languages/language-tag.ts'
import { isRemote, pathToUrl, titleFrom } from '../../../core/urls/paths.ts'
import { type Entry, emptySite, type Job, listEntry, type OldSite, type Values } from '../old-site.ts'
import { withFixedText, withoutTags } from '../published/fixed-text.ts'
import { feedFor, menuFrom, readDataFolder, suitsMenu } from '../read/extras.ts'
import { aliasesIn, fieldsFrom, isHeldBack, isProtected, zoneOf } from '../read/fields.ts'
import { findLanguages } from '../read/languages.ts'
import type { OldFolder } from '../read/old-folder.ts'
import { addressOf, nameOf, recordOf, textOf, urlFrom, wordsOf } from '../read/values.ts'
import { bodyConverter, withoutRaw } from './body.ts'
import { type JekyllDocument, readDocuments, tagsIn } from './documents.ts'
import { jekyllSlug, MARKDOWN } from './urls.ts'

export const JEKYLL_CONFIGS = ['_config.yml', '_config.yaml', '_config.toml']

const LISTS_POSTS = /\{%-?\s*for \w+ in (site\.posts|paginator\.posts)/

export function readJekyll(folder: OldFolder, job: Job): OldSite {
  const file = folder.first(...JEKYLL_CONFIGS)
  const config = file ? folder.settings(file) : {}
  const old = sourceOf(folder, textOf(config.source) ?? '', (message) => job.notes.add(file ?? '', message))
  const parser = textOf(config.markdown) ?? 'kramdown'
  if (!/kramdown|gfm|commonmark/i.test(parser))
    job.notes.add(
      file ?? '',
      `The pages were written for ${parser}. Syntax that only it knows shows as text.`,
    )
  const address = addressOf(config.url)
  const base = addressOf(
    urlFrom(
      address.base,
      addressOf(config.baseurl).base || (textOf(config.baseurl)?.replace(/^https?:.*/, '') ?? ''),
    ),
  ).base
  const site: OldSite = {
    ...emptySite(),
    folder: old,
    title: textOf(config.title ?? config.name),
    description: textOf(config.description),
    author: nameOf(config.author),
    origin: address.origin,
    timezone: zoneOf(config.timezone, file, job.notes),
    markdown: { smartQuotes: true, definitions: true, math: /pandoc/i.test(parser) },
    perPage: Number(config.paginate ?? recordOf(config.pagination).per_page) || 10,
  }
  const { documents, statics } = readDocuments(old, config, site.timezone, job)
  const data = readDataFolder(site, old, textOf(config.data_dir) ?? '_data')
  const scope = { old, config, data, documents, origin: site.origin ?? '', base }
  const convert = bodyConverter(scope, job)
  const convertTheme = bodyConverter(scope, { ...job, partials: new Map() })
  for (const [source, url] of statics) site.files.push(old.staticFile(source, base + url))

  const layoutOf = ({ values }: JekyllDocument): string =>
    ['', '.html', '.xml', '.rss']
      .map((end) => old.text(`_layouts/${textOf(values.layout)}${end}`) ?? '')
      .join('')
  let hasUrlIds = false
  for (const document of documents) {
    const { file: source, values, body, collection } = document
    const url = base + document.url
    const target = textOf(values.redirect_to)
    const template = collection ? body : body + layoutOf(document)
    const isPage =
      MARKDOWN.test(source) || /\.html?$/.test(source) || (url.endsWith('/') && !feedFor(template))
    const feed = isPage && !/\.(xml|rss|atom|json)$/.test(url) ? undefined : feedFor(template)
    const isDraft = document.isUnpublished || isHeldBack(values, document.report)
    if (isDraft && !isPage)
      document.report('Not imported. It is unpublished, and only a page can be a draft.')
    else if (target && !isDraft) site.redirects.push([url, isRemote(target) ? target : urlFrom(base, target)])
    else if (feed) {
      site.redirects.push([url, `/${feed}`])
      hasUrlIds ||=
        /<(guid|id)\b[^<]*\w\.url/.test(template) && !/<(guid|id)\b[^<]*(post|item)\.id/.test(template)
    } else if (!isPage) {
      if (!/\.(s[ac]ss|coffee)$|sitemap/.test(source))
        site.files.push({ source, from: { text: convert(document, false) }, url })
    } else {
      const isList =
        !collection &&
        (values.layout === 'home' ||
          LISTS_POSTS.test(body.trim() === '' ? template : withoutRaw(body)) ||
          document.url === '/')
      const entry: Entry = {
        ...entryOf(document, base, config),
        isDraft,
        isForAll: !isProtected(values),
        ...(isList && { kind: 'list' }),
        // A list with only includes and HTML belongs to the theme. `kind` is read late, since `findLanguages` may
        // change it.
        body: () =>
          entry.kind === 'list' && !MARKDOWN.test(source) && !hasOwnWords(body)
            ? ''
            : convert(document, isList),
      }
      const isByTheme = body.trim() === '' || (isList && !MARKDOWN.test(source) && !hasOwnWords(body))
      const markup =
        job.options.urls && isByTheme ? layoutOf(document).replace(/^---[\s\S]*?^---/m, '') + body : ''
      const hasTerms = !isList && /site\.(tags|categories)/.test(markup)
      const theme = { ...document, file: 'layout.html', body: markup, report: () => {} }
      site.entries.push(
        markup && !hasTerms ? withFixedText(entry, withoutTags(convertTheme(theme, true)), job) : entry,
      )
    }
  }
  // The feed plugin's id is the URL's folder and the file's slug.
  const slugs = new Map(documents.map(({ file, name, values }) => [file, textOf(values.slug) ?? name]))
  for (const entry of site.entries.filter(({ kind }) => kind === 'post')) {
    const id = hasUrlIds ? entry.url : posix.join(posix.dirname(entry.url), slugs.get(entry.source) ?? '')
    entry.guid = (site.origin ?? '') + pathToUrl(id)
  }
  // Posts kept below a folder had a list there, if only by a plugin.
  const shown = new Set(site.entries.filter(({ isDraft }) => !isDraft).map(({ source }) => source))
  const folders = documents.filter(({ file }) => shown.has(file)).map(({ folder }) => folder)
  for (const folder of new Set(folders.filter(Boolean)))
    site.entries.push({
      ...listEntry(urlFrom(base, folder, ''), folder),
      translationKey: posix.basename(folder),
    })
  findLanguages(
    site,
    textOf(config.default_lang ?? config.lang ?? config.locale),
    isPolyglot(config) ? wordsOf(config.languages) : [],
  )
  addPluginUrls(site, config, base)
  site.menu = menuOf(site, config, data, base)
  return site
}

/** A missing source such as `.tmp/src` was probably copied by a script from `src`, so shorter paths are tried. */
function sourceOf(folder: OldFolder, source: string, note: (message: string) => void): OldFolder {
  const parts = source.split('/').filter((part) => part !== '' && part !== '.')
  const found = parts
    .map((_, index) => parts.slice(index).join('/'))
    .find((tail) => folder.below(tail) !== folder)
  if (parts.length > 0 && found !== parts.join('/'))
    note(
      `The source "${source}" is not there, so ${found ? `"${found}"` : 'this whole folder'} was read instead.`,
    )
  return folder.below(found ?? '')
}

function hasOwnWords(template: string): boolean {
  return /\p{L}/u.test(template.replace(/\{%[\s\S]*?%\}|<[^<>]*>/g, ''))
}

function isPolyglot({ plugins, gems }: Values): boolean {
  return /polyglot/.test(String(plugins ?? gems))
}

function entryOf(document: JekyllDocument, base: string, config: Values): Omit<Entry, 'body' | 'isDraft'> {
  const { file, values, collection, categories, date, name } = document
  const isPost = collection === 'posts'
  const { category: _, categories: __, ...rest } = values
  const tags = tagsIn(values).map((tag) => tag.replace(/,$/, ''))
  const lang = textOf(values.lang ?? values.language)
  const prefix = isPolyglot(config) && lang && lang !== (config.default_lang ?? 'en') ? lang : ''
  // A folder named for the language is not a category.
  const subjects = categories
    .filter((category) => category !== lang)
    .map((category) => category.replace(/,$/, ''))
  return {
    source: file,
    kind: isPost ? 'post' : 'page',
    url: urlFrom(base, prefix, document.url),
    folder: isPost ? document.folder || 'blog' : '',
    lang: languageTag(lang),
    translationKey: textOf(values.page_id ?? values.lang_ref ?? values['lang-ref'] ?? values.ref),
    date,
    aliases: [...wordsOf([values.redirect_from, document.localUrl]), ...aliasesIn(values)].map((alias) =>
      urlFrom(base, alias),
    ),
    fields: fieldsFrom({
      ...(collection && { title: titleFrom(name) }),
      ...rest,
      tags,
      ...(isPost && subjects.length > 0 && { categories: [...new Set(subjects)] }),
    }),
    inherited: fieldsFrom(document.inherited),
    format: MARKDOWN.test(file) ? 'md' : 'html',
  }
}

/** The feeds, archives and later pages that the usual plugins make. */
function addPluginUrls(site: OldSite, config: Values, base: string): void {
  const archives = recordOf(config['jekyll-archives'])
  const feed = recordOf(config.feed)
  for (const [key, singular] of [
    ['tags', 'tag'],
    ['categories', 'category'],
  ] as const) {
    const isOn = archives.enabled === 'all' || wordsOf(archives.enabled).includes(key)
    const pattern = urlFrom(base, textOf(recordOf(archives.permalinks)[singular]) ?? `/${singular}/:name/`)
    const urlsOf = (term: string): string[] => [pattern.replace(':name', () => jekyllSlug(term))]
    site.taxonomies.push(isOn ? { key, pattern: pattern.replace(/:name.*/, '[term]'), urlsOf } : { key })
  }
  site.redirects.push([urlFrom(base, textOf(feed.path) ?? 'feed.xml'), '/feed.xml'])
  const categories = feed.categories ?? recordOf(recordOf(feed.collections).posts).categories
  for (const term of wordsOf(categories))
    site.termFeeds.push({ url: urlFrom(base, `feed/${term}.xml`), key: 'categories', term })
  const posts = site.entries.filter(({ kind, isDraft }) => kind === 'post' && !isDraft)
  const tagFeeds = textOf(recordOf(feed.tags).path) ?? 'feed/by_tag'
  for (const term of feed.tags ? new Set(posts.flatMap(({ fields }) => wordsOf(fields.tags))) : [])
    site.termFeeds.push({ url: urlFrom(base, tagFeeds, `${term}.xml`), key: 'tags', term })

  const later = urlFrom(base, textOf(config.paginate_path) ?? '/page:num')
  const lists = site.entries.filter(({ kind, url }) => kind === 'list' && later.startsWith(url))
  const list = lists.map(({ url }) => url).sort((a, b) => b.length - a.length)[0] ?? '/'
  if (config.paginate)
    site.laterPages.push({ list, urlOf: (number) => later.replace(':num', String(number)) })
}

/** A list of links among the data, or else the pages that Jekyll's default theme shows. */
function menuOf(
  { entries, languages }: OldSite,
  config: Values,
  data: Values,
  base: string,
): OldSite['menu'] {
  const lists = [
    data.navigation,
    data.nav,
    data.menu,
    data.primary_nav,
    config.navigation,
    config.nav,
    config.menu,
  ]
  const found = lists.map((list) => menuFrom(recordOf(list).main ?? list)).find(({ length }) => length > 0)
  if (found) return found.map(({ name, url }) => ({ name, url: isRemote(url) ? url : urlFrom(base, url) }))
  const chosen = wordsOf(config.header_pages)
  const isTop = ({ source, lang, translationKey = source }: Entry): boolean =>
    lang === languages[0] && /^(?!404|index|admin|_)[^/]+(\/index)?$/.test(translationKey)
  const pages =
    chosen.length > 0
      ? chosen.flatMap((name) => entries.filter(({ source }) => source === name))
      : entries.filter(suitsMenu).filter(isTop).slice(0, 8)
  return menuFrom(pages.map(({ fields, url }) => ({ name: fields.title, url })))
}
