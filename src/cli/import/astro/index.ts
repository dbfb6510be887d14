import { posix } from 'node:path'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { pathToUrl, titleFrom } from '../../../core/urls/paths.ts'
import { addStarlight } from '../docs/starlight.ts'
import { type Entry, emptySite, type Job, listEntry, type OldSite, type Values } from '../old-site.ts'
import { addCodePage, withFixedText } from '../published/fixed-text.ts'
import { addStaticFolder, menuFrom, topPagesOf } from '../read/extras.ts'
import {
  BY_PERMALINK,
  byPermalink,
  dateIn,
  fieldsFrom,
  isHeldBack,
  isProtected,
  localTimeOf,
} from '../read/fields.ts'
import { findLanguages } from '../read/languages.ts'
import type { Document, OldFolder } from '../read/old-folder.ts'
import { addressOf, listOf, lowerKeys, nameOf, recordOf, textOf, urlFrom, wordsOf } from '../read/values.ts'
import { convertExtensions } from '../syntax/extensions.ts'
import { type CodePage, readCodePage } from './code-page.ts'
import { findImport, type ImportReader, importReader } from './imports.ts'
import { convertMdx } from './mdx.ts'
import { generatedId, paramsOf } from './params.ts'
import {
  astroSlug,
  CONTENT,
  type Collection,
  collectionsOf,
  fillRoute,
  type Route,
  routesOf,
  TERM_ROUTE,
} from './routes.ts'

export const ASTRO_CONFIGS = ['mjs', 'ts', 'js', 'mts', 'cjs'].map((end) => `astro.config.${end}`)

export function readAstro(old: OldFolder, job: Job): OldSite {
  const configFile = old.first(...ASTRO_CONFIGS) ?? ''
  const config = recordOf(old.data(configFile))
  const configText = old.text(configFile) ?? ''
  const isStarlight = configText.includes('@astrojs/starlight')
  const source = posix.join(textOf(config.srcDir) ?? 'src', '.').replace(/\/$/, '')
  const about = aboutSite(old, source)
  const { base } = addressOf(urlFrom(textOf(config.base) ?? ''))
  const site: OldSite = {
    ...emptySite(),
    title: textOf(about.site_title ?? about.sitetitle ?? about.title ?? about.name),
    description: textOf(about.site_description ?? about.description ?? about.desc ?? about.subtitle),
    author: nameOf(about.author),
    origin: addressOf(config.site ?? about.website ?? about.site_url ?? about.url).origin,
    markdown: { autolinks: true, smartQuotes: true, math: /remark-math/.test(configText) },
    findSource: (reference) => old.first(posix.join('.', reference.replace(/^[@~]\/?/, `${source}/`))),
  }
  addStaticFolder(site, old, textOf(config.publicDir) ?? 'public', base)
  for (const [from, to] of Object.entries(recordOf(config.redirects))) {
    const spell = (path: string, rest: string): string =>
      path.replace(/\[\.\.\.\w+\]/, rest).replace(/\[(\w+)\]/g, ':$1')
    site.redirects.push([spell(from, '*'), spell(String(recordOf(to).destination ?? to), ':splat')])
  }
  const isFile = recordOf(config.build).format === 'file'
  const urlOf = (path: string): string =>
    urlFrom(base, path, isFile || config.trailingSlash === 'never' ? '.' : '').replace(/(?<=.)\/\.$|\.$/, '')

  const readImport = importReader(old, source)
  const addEntries = (collection: Collection, route: string | undefined): void => {
    for (const document of collection.files.flatMap((file) => old.document(file) ?? []))
      site.entries.push(entryOf(document, collection, route, urlOf, readImport, job))
  }
  const routes = routesOf(old, source)
  const collections = collectionsOf(old, source, routes)
  for (const collection of collections) {
    const { name, route, folder } = collection
    if (name === 'docs' && isStarlight) collection.route = collection.scripts = undefined
    const path = name === 'docs' && isStarlight ? '[...slug]' : route?.path
    if (!path && !job.options.urls)
      job.notes.add(
        folder,
        'No page of the old site shows these one by one, so they are drafts. If one did, give --urls or --permalink.',
      )
    addEntries(collection, path)
  }
  const pages = old.list(`${source}/pages`).filter((name) => CONTENT.test(name))
  addEntries({ name: '', folder: `${source}/pages`, files: pages }, '[...path]')
  const shownBy = (file: string): CodePage | undefined =>
    job.options.urls && /^[^[]*\.astro$/.test(file) ? readCodePage(file, old, source) : undefined
  for (const route of routes.filter((route) => !collections.some((each) => each.route === route))) {
    // A page may only frame a Markdown file that is in no collection.
    const [path = '', another] = route.text.match(/(?<=\sfrom\s*['"]).*\.mdx?(?=['"])/g) ?? []
    const file = !another && path && shownBy(route.file) && findImport(old, source, path, route.file)
    if (file && !site.entries.some((entry) => entry.source === file)) {
      addEntries({ name: '', folder: posix.dirname(file), files: [file] }, route.path || '/')
      job.notes.add(route.file, `Of this page, only the text of "${file}" came along.`)
    } else addRoute(site, route, collections, urlOf, shownBy, job)
  }

  // A page's own code may have read Markdown from any other folder.
  const known = new Set(site.entries.map((entry) => entry.source))
  const loose = old
    .list(source)
    .filter((file) => CONTENT.test(file) && !known.has(file) && !/\/(pages|content|components)\//.test(file))
  if (job.options.urls) addEntries({ name: 'blog', folder: source, files: loose }, undefined)
  // A sitemap that the site's own code made may list drafts that were never built.
  if (routes.some(({ path }) => path.includes('sitemap'))) site.hasOwnSitemap = true

  const feed = routes.find(({ text }) => text.includes('@astrojs/rss'))
  // The feed helper puts a slash after each link, unless it is told not to.
  const end = /trailingSlash:\s*false/.test(feed?.text ?? '') ? '' : '/'
  for (const entry of site.entries)
    if (entry.kind === 'post') entry.guid = (site.origin ?? '') + pathToUrl(entry.url).replace(/\/?$/, end)
  // Starlight has its own list of languages, by their folders.
  const integration = old
    .script(configFile)
    ?.objects()
    .find(({ locales }) => isRecord(locales))
  const i18n = recordOf(config.i18n)
  const locales = listOf(i18n.locales ?? Object.keys(recordOf(integration?.locales)))
  findLanguages(
    site,
    textOf(i18n.defaultLocale ?? recordOf(recordOf(integration?.locales).root).lang ?? about.lang),
    locales.flatMap((locale) => wordsOf(recordOf(locale).path ?? locale)),
  )
  const links = Object.values(about)
    .map(menuFrom)
    .find((menu) => menu.length > 0 && menu.some(({ url }) => url.startsWith('/')))
  site.menu = links ?? topPagesOf(site, base)
  const docs = collections.find(({ name }) => name === 'docs')
  if (docs && isStarlight) {
    const script = old.script(configFile)
    addStarlight(site, recordOf(script?.callsTo('starlight')[0]?.[0]), docs.folder, base)
  }
  return site
}

/** Astro has no setting for a site's name, so this looks where themes keep it. The keys are returned in lower case. */
function aboutSite(old: OldFolder, source: string): Values {
  const files = old
    .list(source)
    .filter(
      (file) =>
        /\/(consts?|constants|config|site|site[.-]?(config|meta|data|metadata|info)|settings)\.([jt]s|json)$/i.test(
          file,
        ) && !file.includes('/content/'),
    )
  const all = files.map((file) => lowerKeys(recordOf(old.data(file))))
  const nested = all.flatMap((values) =>
    Object.entries(values).flatMap(([key, value]) =>
      /^site/.test(key) && isRecord(value) ? lowerKeys(value) : [],
    ),
  )
  return Object.assign({}, ...all, ...nested)
}

function entryOf(
  document: Document,
  collection: Collection,
  route: string | undefined,
  urlOf: (path: string) => string,
  readImport: ImportReader,
  job: Job,
): Entry {
  const { file, body, text } = document
  const { name, folder, scripts, hasPattern } = collection
  // JavaScript parsed these dates, and it reads the month first.
  const values = Object.fromEntries(
    Object.entries(document.values).map(([key, value]) => [
      key,
      typeof value === 'string' ? value.replace(/^(\d\d?)\/(\d\d?)\/(\d{4})(?=$| \d)/, '$3-$1-$2') : value,
    ]),
  )
  const report = job.notes.about(file, text)
  const stem = posix.relative(folder, file).replace(CONTENT, '')
  const id = scripts && generatedId(scripts.settings, name, posix.relative(folder, file), values)
  const slug = name === '' ? stem.replace(/(^|\/)index$/, '') : (id ?? textOf(values.slug) ?? astroSlug(stem))
  const date = dateIn(values, report)
  const isPost = date !== undefined && (name !== '' || slug.includes('/'))
  const section = name || posix.dirname(slug)
  const { permalink } = job.options
  const asked = isPost && permalink && byPermalink(permalink, slug, section, localTimeOf(date), values.title)
  const params = paramsOf(scripts?.page ?? [], { id: slug, slug, collection: name, data: values })
  const path = route && fillRoute(route, slug, localTimeOf(date), params)
  // Each library makes slugs in its own way.
  const isByCode =
    path === undefined ||
    [...params.values()].includes(undefined) ||
    /(slugify|kebabCase)\w*\([^()]*title/.test(collection.route?.text ?? '') ||
    // The page gets its paths from a helper.
    (collection.route !== undefined && params.size === 0)
  const isHidden =
    /(^|\/)_[^/]*$/.test(stem) || (!hasPattern && /(^|\/)_/.test(stem)) || isHeldBack(values, report)
  const context = { report, partials: job.partials }
  const cover = values.cover ?? values.heroImage ?? values.coverImage ?? values.image
  const { heroImage: _, coverImage: __, image: ___, category, ...rest } = values
  return {
    source: file,
    kind: isPost ? 'post' : 'page',
    url: asked ? urlFrom(asked) : urlOf(path ?? `${name}/${slug}`),
    folder: isPost ? section : '',
    date,
    guess: asked
      ? BY_PERMALINK
      : isByCode
        ? `Code fills in "${route}", so these URLs are a guess. Give --urls, or --permalink.`
        : undefined,
    isDraft: isHidden || (!route && !asked),
    needsProof: !isHidden,
    isForAll: !isProtected(values),
    aliases: [],
    fields: fieldsFrom({
      categories: category,
      ...rest,
      cover: textOf(cover) ?? recordOf(cover).src ?? recordOf(cover).url,
    }),
    format: 'md',
    body: () =>
      convertExtensions(
        /\.mdx$/i.test(file) ? convertMdx(body, values, context, (path) => readImport(path, file)) : body,
        context,
      ),
  }
}

/** Handles a page that is code. A feed, a term page or a list is recreated, and anything else is reported. */
function addRoute(
  site: OldSite,
  { file, path, text }: Route,
  collections: Collection[],
  urlOf: (path: string) => string,
  shownBy: (file: string) => CodePage | undefined,
  job: Job,
): void {
  const listPath = path.replace(/(^|\/)(page\/)?\[(\.\.\.)?page\]$|\/page\/\[[^/]*$/, '')
  // With a list of URLs the page is kept either way, so a mere attribute need not make it a list.
  const code = job.options.urls ? text.replace(/\s(?!collection)[\w-]+="[^"]*"/g, '') : text
  const shown = collections.filter(
    ({ name, route }) =>
      route && (code.includes(`"${name}"`) || code.includes(`'${name}'`) || listPath === name),
  )
  const feed = /(?:^|\/)(?:rss|feed|atom)(?:\.xml|\.json)?$/.test(path) && !file.endsWith('.astro')
  if (feed || text.includes('@astrojs/rss')) {
    const from = urlOf(path.replace(/\[(?:\.\.\.)?(\w+)\][^/]*/g, ':$1')).replace(/\/$/, '')
    site.redirects.push([from, path.endsWith('.json') ? '/feed.json' : '/feed.xml'])
  } else if (file.endsWith('.astro') && TERM_ROUTE.test(path)) {
    const pattern = urlOf(path.replace(/\[.*/, '[term]'))
    const spell = (term: string): string => (/slug|kebab/i.test(text) ? astroSlug(term) : term)
    site.taxonomies.push({
      key: /categor/.test(path) ? 'categories' : 'tags',
      pattern: pattern.replace(/\/$/, ''),
      urlsOf: (term) => [pattern.replace('[term]', () => spell(term))],
    })
  } else if (/^(404|500)$/.test(path)) return
  else if (
    !listPath.includes('[') &&
    (listPath === '' || (shown.length > 0 && !/^(tags?|search)$/.test(listPath))) &&
    file.endsWith('.astro')
  ) {
    const folder = listPath !== '' && shown.length === 1 ? (shown[0]?.name ?? '') : ''
    // Its first page and its later ones may be two files.
    if (!site.entries.some(({ kind, url }) => kind === 'list' && url === urlOf(listPath))) {
      const list = {
        ...listEntry(urlOf(listPath), folder, titleFrom(posix.basename(listPath))),
        source: file,
      }
      site.entries.push(withFixedText(list, (listPath === path && shownBy(file)?.html) || undefined, job))
    }
    if (listPath === path) return
    site.perPage = Number(/pageSize:\s*(\d+)/.exec(text)?.[1]) || site.perPage
    site.laterPages.push({
      list: urlOf(listPath),
      urlOf: (number) => urlOf(path.replace(/\[.*/, String(number))),
    })
  } else if (!/^(tags|search|robots\.txt)$/.test(path)) {
    // Such a page may only frame an entry of the same name, which then takes its URL.
    const isFrame =
      /<[\w.]*Content\b/.test(text) &&
      site.entries.some(({ url }) => posix.basename(url) === posix.basename(path))
    addCodePage(site, file, urlOf(path), isFrame ? undefined : shownBy(file), job)
  }
}
