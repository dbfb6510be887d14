import { posix } from 'node:path'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { isRemote, pathToUrl, titleFrom } from '../../../core/urls/paths.ts'
import { type Entry, emptySite, type Job, listEntry, type OldSite, type Values } from '../old-site.ts'
import { withFixedText, withoutTags } from '../published/fixed-text.ts'
import { addStaticFolder, menuFrom, readDataFolder } from '../read/extras.ts'
import { fieldsFrom, isProtected, zoneOf } from '../read/fields.ts'
import type { OldFolder } from '../read/old-folder.ts'
import {
  addressOf,
  ancestors,
  isNo,
  isYes,
  listOf,
  lowerKeys,
  nameOf,
  recordOf,
  textOf,
  urlFrom,
  wordsOf,
} from '../read/values.ts'
import { bodyConverter } from './body.ts'
import { type Language, languagesOf, mountFilter, readHugoConfig, reportOtherMounts } from './config.ts'
import { type HugoPage, readContent } from './content.ts'
import { hugoUrl } from './urls.ts'

export function readHugo(old: OldFolder, job: Job): OldSite {
  const languages = languagesOf(readHugoConfig(old), old)
  const main = languages[0] as Language
  const { config } = main
  const { origin, base } = addressOf(config.baseurl)
  const params = recordOf(config.params)
  const extensions = recordOf(recordOf(recordOf(config.markup).goldmark).extensions)
  const themes = wordsOf(config.theme).map((name) => posix.join(textOf(config.themesdir) ?? 'themes', name))
  const site: OldSite = {
    ...emptySite(),
    title: textOf(config.title),
    description: textOf(params.description ?? params.subtitle),
    author: nameOf(params.author) ?? nameOf(config.author),
    origin,
    timezone: zoneOf(config.timezone, 'timeZone', job.notes),
    languages: [...new Set(languages.map(({ tag }) => tag))],
    markdown: {
      autolinks: !isNo(extensions.linkify),
      smartQuotes: !isNo(extensions.typographer) && !isYes(recordOf(extensions.typographer).disable),
      definitions: true,
      math: isYes(params.math) || isYes(recordOf(extensions.passthrough).enable),
    },
    perPage: Number(recordOf(config.pagination).pagersize ?? config.paginate) || 10,
    listFeeds: [['index.xml', 'feed.xml']],
    findSource: (reference) =>
      old.first(
        ...['assets', ...themes.map((theme) => `${theme}/static`)].map((folder) =>
          posix.join(folder, reference),
        ),
      ),
  }
  const statics = wordsOf(config.staticdir ?? 'static')
  for (const folder of statics) addStaticFolder(site, old, folder, base, mountFilter(config, folder))
  reportOtherMounts(config, [...statics, ...languages.map(({ contentFolder }) => contentFolder)], job.notes)
  readDataFolder(site, old, textOf(config.datadir) ?? 'data')
  const keys = wordsOf(Object.values(recordOf(config.taxonomies ?? { tag: 'tags', category: 'categories' })))
  addTaxonomies(site, keys, languages, base)

  const { pages, others } = readContent(old, languages, base, job)
  const bundles = Map.groupBy(
    pages.filter(({ isBundle }) => isBundle),
    ({ file }) => posix.dirname(file),
  )
  const bundleOf = (file: string): string => ancestors(file).findLast((folder) => bundles.has(folder)) ?? ''
  const resources = Map.groupBy(others, ({ file }) => bundleOf(file))
  const convert = bodyConverter(pages, resources, old, themes, job)
  const entries = new Map<HugoPage, Entry>()
  for (const page of pages) {
    if (!keys.includes(page.sections[0] ?? ''))
      entries.set(page, { ...entryOf(page, keys, site, base), body: () => convert(page) })
    else if (page.body.trim() !== '') page.report('Not imported. A term has no text of its own here.')
  }
  site.entries.push(...entries.values())
  for (const { file, language } of others) {
    const folder = bundleOf(file)
    const owners = (bundles.get(folder) ?? []).filter(({ kind, path }) => kind === 'page' || path !== '')
    const shown = owners.filter(({ isDraft }) => !isDraft)
    const plain = urlFrom(language.prefix, posix.relative(language.contentFolder, file))
    for (const page of shown.length > 0 ? shown : [owners[0]]) {
      const url = page?.kind === 'page' ? `${filesFolderOf(page)}/${posix.relative(folder, file)}` : plain
      const isOnlyLinked = isNo(lowerKeys(recordOf(page?.known.build ?? page?.known._build)).publishresources)
      // Many themes take a bundle's cover by its name.
      const entry = page && entries.get(page)
      if (entry && /^(feature[d]?|cover)\.\w+$/.test(posix.relative(folder, file)))
        entry.fields.cover ??= posix.basename(file)
      site.files.push({ ...old.staticFile(file, url), owner: entry, isOnlyLinked })
    }
  }
  for (const language of languages) if (!language.config.disabled) addSections(site, language, base)
  const blank = new Map(pages.filter(({ body }) => body.trim() === '').map((page) => [page.file, page]))
  for (const entry of job.options.urls ? site.entries : []) {
    const page = blank.get(entry.source)
    if (!page && entry.source !== '') continue
    const layout = ownLayoutOf(page, page?.path ?? entry.folder, old)
    Object.assign(entry, withFixedText(entry, withoutTags(layout), job))
  }
  site.menu = menuOf(main, pages, base)
  return site
}

/** The template that the site itself has for one page or section, in which a page with no text may have its words. */
function ownLayoutOf(page: HugoPage | undefined, path: string, old: OldFolder): string {
  const [type, layout] = [textOf(page?.known.type), textOf(page?.known.layout)]
  const names = [
    ...[type, path, '_default', 'page', ''].map((folder) => `${folder}/${layout}`),
    ...(path === ''
      ? ['index', 'home', '_default/home', '_default/index']
      : [`${type}/single`, `${path}/single`, `${path}/list`, `section/${path}`].slice(
          page?.kind === 'page' ? 0 : 2,
        )),
  ]
  const read = (...files: string[]): string => old.text(old.first(...files) ?? '') ?? ''
  return read(...names.map((name) => `layouts/${name}.html`)).replace(
    /\{\{-?\s*partial\w* +"([^"]+?)(\.html)?".*?\}\}/g,
    (_, name: string) =>
      /head|foot|nav/.test(name)
        ? ''
        : read(`layouts/partials/${name}.html`, `layouts/_partials/${name}.html`),
  )
}

/** The URL that a bundle's files are below. */
function filesFolderOf({ url, known }: HugoPage): string {
  return url.replace(known.url ? /\/[^/]*$/ : /(\.html|\/)$/, '')
}

function entryOf(page: HugoPage, keys: string[], site: OldSite, base: string): Omit<Entry, 'body'> {
  const { file, kind, path, sections, known, url, language, values, date, isPost } = page
  const terms = keys.map((key) => [key.toLowerCase(), wordsOf(known[key.toLowerCase()])] as const)
  const rest = Object.entries(values).filter(([key]) => !terms.some(([name]) => name === key.toLowerCase()))
  return {
    source: file,
    kind: isPost ? 'post' : kind === 'section' ? 'list' : 'page',
    url,
    folder:
      kind === 'section'
        ? path
        : posix.join(...ancestors(path).slice(0, sections.length).slice(-1), '.').replace(/^\.$/, ''),
    lang: language.tag,
    translationKey: textOf(known.translationkey) ?? path,
    date,
    isDraft: page.isDraft,
    isForAll: !isProtected(values),
    guid: isPost ? (site.origin ?? '') + pathToUrl(url) : undefined,
    aliases: wordsOf(known.aliases).map((alias) =>
      alias.startsWith('/') ? urlFrom(base, alias) : posix.join(posix.dirname(url), alias),
    ),
    fields: fieldsFrom(Object.fromEntries([...rest, ...terms.filter(([, names]) => names.length > 0)])),
    inherited: fieldsFrom(page.inherited),
    format: /\.html?$/i.test(file) ? 'html' : 'md',
  }
}

function addTaxonomies(site: OldSite, keys: string[], languages: Language[], base: string): void {
  const main = languages[0] as Language
  for (const key of keys) {
    const urlOf = (term: string, language: Language): string =>
      hugoUrl(
        { kind: 'term', path: `${key}/${term}`, sections: [key], known: { title: term } },
        language,
        base,
      )
    site.taxonomies.push({
      key: key.toLowerCase(),
      pattern: urlOf('term', { ...main, prefix: base }).replace(/term(\/|\.html)$/, '[term]'),
      urlsOf: (term, lang) => [urlOf(term, languages.find(({ tag }) => tag === lang) ?? main)],
      indexUrls: languages.map((language) => [language.tag, sectionUrl(key, language, base)]),
    })
  }
}

function sectionUrl(folder: string, language: Language, base: string): string {
  return hugoUrl({ kind: 'section', path: folder, sections: [folder], known: {} }, language, base)
}

/** The home page and each top folder have a list, with or without a file. */
function addSections(site: OldSite, language: Language, base: string): void {
  const own = site.entries.filter(({ lang }) => lang === language.tag)
  if (isYes(language.config.uglyurls)) {
    const list = sectionUrl('', language, base)
    site.redirects.push([`${list}page/1.html`, list])
    site.laterPages.push({ list, urlOf: (number) => `${list}page/${number}.html` })
  }
  const listed = new Set(own.filter(({ kind }) => kind === 'list').map(({ folder }) => folder))
  const tops = own.filter(({ isDraft }) => !isDraft).map(({ folder }) => folder.split('/')[0] ?? '')
  for (const folder of new Set(['', ...tops])) {
    if (listed.has(folder)) continue
    const url = sectionUrl(folder, language, base)
    site.entries.push({ ...listEntry(url, folder, titleFrom(folder), language.tag), translationKey: folder })
  }
}

function menuOf({ config, key }: Language, pages: HugoPage[], base: string): OldSite['menu'] {
  const menus = recordOf(config.menus ?? config.menu)
  const name = 'main' in menus ? 'main' : (Object.keys(menus)[0] ?? 'main')
  const own = pages.filter(({ isDraft, language }) => !isDraft && language.key === key)
  const configured = listOf(menus[name]).map((value): Values => {
    const item = recordOf(value)
    const written = textOf(item.url ?? item.pageref) ?? ''
    const page = own.find(({ path }) => path === textOf(item.pageref)?.replace(/^\/|\/$/g, ''))
    const isWhole = written === '' || isRemote(written) || written.startsWith(`${base}/`)
    return { ...item, url: page?.url ?? (isWhole ? written : urlFrom(base, written)) }
  })
  const fromPages = own.flatMap<Values>(({ known, url }) => {
    const menu = known.menus ?? known.menu
    if (!(isRecord(menu) ? name in menu : wordsOf(menu).includes(name))) return []
    return {
      name: known.linktitle ?? known.title,
      weight: known.weight,
      ...recordOf(recordOf(menu)[name]),
      url,
    }
  })
  const items = [...configured, ...fromPages].filter(({ parent }) => !parent)
  return menuFrom(items.sort((a, b) => (Number(a.weight) || 1e9) - (Number(b.weight) || 1e9)))
}
