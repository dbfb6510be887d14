import { posix } from 'node:path'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { decodeSegment, pathToUrl } from '../../../core/urls/paths.ts'
import type { Report } from '../notes.ts'
import { type Entry, emptySite, type Job, type OldSite, type Values } from '../old-site.ts'
import { withFixedText, withoutTags } from '../published/fixed-text.ts'
import { feedFor, menuFrom, readDataFolder } from '../read/extras.ts'
import {
  aliasesIn,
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
import { SCRIPT_ENDS } from '../read/script.ts'
import { addressOf, ancestors, merged, nameOf, recordOf, textOf, urlFrom, wordsOf } from '../read/values.ts'
import { outsideCode } from '../syntax/code.ts'
import { convertExtensions } from '../syntax/extensions.ts'
import { renderLiquid } from '../syntax/liquid.ts'
import { decodeEntities } from '../wordpress/body.ts'
import { type EleventyConfig, inside, readEleventyConfig } from './config.ts'
import { computedValue } from './formulas.ts'
import { dialectFor, eleventySlug, oldSlug } from './templates.ts'

interface Reading {
  old: OldFolder
  config: EleventyConfig
  data: Values
  job: Job
}

const TEMPLATE = /\.(md|njk|liquid|html|webc|ejs|hbs|mustache)$/i
const DATA_ENDS = ['.json', '.11tydata.json', ...SCRIPT_ENDS.map((end) => `.11tydata.${end}`)]
/** Folders whose files are parts of pages, under names that only the settings' code may give. */
const PARTS = /(^|\/)_?(layouts|includes|partials|components|macros)\//
const KNOWN_FILTER = /^(date|default|downcase|replace|remove|append|prepend|plus|safe)$/
/** Tags that only say which collection a page is in. */
const COLLECTION = /^(all|nav|posts?|blog|pages?|articles?)$/

export function readEleventy(old: OldFolder, job: Job): OldSite {
  const config = readEleventyConfig(old, job.notes)
  const site = emptySite()
  const data = readDataFolder(site, old, config.data)
  const about = merged(recordOf(config.feeds[0]?.metadata), recordOf(data.metadata ?? data.site ?? data.meta))
  Object.assign(site, {
    title: textOf(about.title ?? about.name ?? about.siteName),
    description: textOf(about.description ?? about.subtitle),
    author: nameOf(about.author),
    origin: addressOf(about.url ?? about.base).origin,
    findSource: (reference: string) => old.first(inside(config.input, reference), inside(reference)),
  })
  for (const [source, url] of config.copied) site.files.push(old.staticFile(source, url))
  for (const { outputPath, type } of config.feeds)
    site.redirects.push([
      urlFrom(config.base, String(outputPath)),
      type === 'json' ? '/feed.json' : type === 'atom' ? '/atom.xml' : '/feed.xml',
    ])

  const reading = { old, config, data, job }
  const navigation: Values[] = []
  for (const file of old
    .list(config.input)
    .filter((name) => config.isContent(name) && !config.copied.has(name))) {
    const isRead =
      TEMPLATE.test(file) &&
      (job.options.urls || !/^(readme|license|changelog)\.md$|\.(webc|ejs|hbs|mustache)$/i.test(file))
    if (!isRead && /\.(11ty\.[cm]?[jt]sx?|webc|pug|ejs|hbs|mdx)$/.test(file))
      job.notes.add(file, 'Not imported. It would have to be run.')
    const document = isRead ? old.document(file) : undefined
    if (!document) continue
    const entry = entryOf(document, reading)
    const { pagination, eleventyNavigation } = document.values
    const feed = /\.md$/.test(file) ? undefined : feedFor(document.body)
    if (feed) site.redirects.push([entry.url, `/${feed}`])
    else if (recordOf(pagination).data === 'collections' || /tag/i.test(String(recordOf(pagination).alias)))
      addTagPages(site, document, config)
    // The starter has a page that lists the tags.
    else if (/\/tags\/$/.test(entry.url) && !pagination && /\bcollections\b/.test(document.body))
      site.redirects.push([entry.url, '/tags/'])
    else if (pagination && entry.kind !== 'list') {
      const pages = job.options.urls ? pagesFromData(document, reading) : []
      site.entries.push(...pages)
      if (pages.length === 0) job.notes.add(file, 'Not imported. It made pages from data.')
    } else if (!/\.(?!html?$)\w+$|^\/_(redirects|headers)$/.test(entry.url)) site.entries.push(entry)
    else {
      const from = {
        get text() {
          return entry.body()
        },
      }
      site.generated.push({ source: file, url: entry.url, from })
      if (!/sitemap|robots|htaccess/.test(entry.url))
        job.notes.add(file, `Not imported, unless a sitemap names it. It made ${entry.url} from a template.`)
    }
    if (isRecord(eleventyNavigation) && !eleventyNavigation.parent && !entry.isDraft)
      navigation.push({ name: eleventyNavigation.key, url: entry.url, ...eleventyNavigation })
    if (entry.kind === 'list' && pagination) addLaterPages(site, entry, document, reading)
  }
  for (const entry of site.entries)
    if (entry.kind === 'post') entry.guid = (site.origin ?? '') + pathToUrl(entry.url)
  site.menu = menuFrom(
    navigation.length > 0
      ? navigation.sort((a, b) => Number(a.order) - Number(b.order))
      : (recordOf(data.navigation).items ?? data.navigation),
  )
  findLanguages(site, textOf(about.language ?? about.lang))
  return site
}

/** One page for each item of some data, or for each few. */
function pagesFromData(document: Document, reading: Reading): Entry[] {
  const { data: path, size = 1, alias = 'item', resolve } = recordOf(document.values.pagination)
  const found = String(path)
    .split('.')
    .reduce((owner: unknown, key) => recordOf(owner)[key], { ...reading.data, ...document.values })
  const all = Array.isArray(found)
    ? found
    : (resolve === 'values' ? Object.values : Object.keys)(recordOf(found))
  const chunks = Map.groupBy(all, (_, index) => Math.floor(index / Number(size)))
  return [...chunks].map(([pageNumber, items]) => {
    const entry = entryOf(document, reading, {
      pagination: { pageNumber, items },
      [String(alias)]: size === 1 ? items[0] : items,
    })
    return { ...entry, isCode: true, isDraft: true }
  })
}

/** The data files of a page's folders, and its own, outermost first. */
function dataFilesOf(file: string, { old, config }: Reading): string[] {
  const folders = ancestors(file).map((folder) => `${folder}/${posix.basename(folder)}`)
  const stems = new Set([
    ...folders.filter((stem) => stem.startsWith(config.input)),
    file.replace(TEMPLATE, ''),
  ])
  return [...stems].flatMap((stem) => DATA_ENDS.map((end) => stem + end)).filter((name) => old.has(name))
}

/** Eleventy's data cascade: tags accumulate unless `override:tags` is set, and other values are replaced. */
function cascade(under: Values, { 'override:tags': only, ...over }: Values): Values {
  const tags = only === undefined ? [...wordsOf(under.tags), ...wordsOf(over.tags)] : wordsOf(only)
  return { ...merged(under, over), tags: [...new Set(tags)] }
}

function entryOf(
  { file, text, body, values: own }: Document,
  reading: Reading,
  paging: Values = { pagination: { pageNumber: 0 } },
): Entry {
  const { old, config, data, job } = reading
  const report = job.notes.about(file, text)
  const dataFiles = dataFilesOf(file, reading)
  const inherited = dataFiles.map((name) => recordOf(old.data(name))).reduce(cascade, {})
  const values = cascade(inherited, own)
  const stem = posix.relative(config.input || '.', file).replace(TEMPLATE, '')
  const parts = stem.split('/')
  if (parts.at(-1) === 'index' || parts.at(-1) === parts.at(-2)) parts.pop()
  const names = parts.map((part) => part.replace(/^\d{4}-\d\d-\d\d-/, ''))
  // `tea/2020-01-02-index.md` is named for its folder.
  const depth = names.length - (names.at(-1) === 'index' ? 2 : 1)
  const slug = names[depth] ?? ''
  const tags = wordsOf(values.tags)
  const isInPosts =
    tags.some((tag) => /^(posts?|blog|articles?)$/.test(tag)) || /post/.test(String(values.layout))
  // With no date, or with "Created" or "Last Modified", Eleventy uses the file's date.
  const isByFile = /created|modified/i.test(String(values.date))
  const written =
    (isByFile ? undefined : dateIn(values, report, ['date'])) ?? /\d{4}-\d\d-\d\d/.exec(file)?.[0]
  const date = written ?? (isInPosts ? old.dayOf(file) : undefined)
  if (date && !written) report("This post has no date, so it was given its file's. Check it.")
  const paged = /^collections\.(\w+)$/.exec(String(recordOf(values.pagination).data))?.[1]
  const isPaged = paged !== undefined && Number(recordOf(values.pagination).size) > 1
  const isList =
    !isInPosts &&
    (stem === 'index' ||
      /^\/?(index\.html)?$/.test(String(values.permalink)) ||
      isPaged ||
      (!file.endsWith('.md') && /collections\.(posts?|blog|articles)/.test(text)))
  const isPost = !isList && date !== undefined && (isInPosts || parts.length > 1)
  const folder = isPost
    ? parts
        .slice(0, depth)
        .filter((part) => !/^\d+$/.test(part))
        .join('/') || 'blog'
    : isPaged && !COLLECTION.test(paged) && old.list(inside(config.input, paged)).length > 0
      ? paged
      : ''

  const page = {
    fileSlug: slug,
    filePathStem: `/${stem.replace(/\d{4}-\d\d-\d\d-(?=[^/]*$)/, '')}`,
    date: localTimeOf(date),
    inputPath: `./${file}`,
    url: '',
  }
  const scope = { ...data, ...values, page, ...paging }
  const context = { report, partials: job.partials }
  const dialect = dialectFor(file, old, config, report)
  const scriptFor = (key: string): string | undefined =>
    dataFiles.findLast((name) => /[jt]s$/.test(name) && old.text(name)?.includes(key))
  const compute = (key: string): unknown => {
    const script = old.script(scriptFor(key) ?? '')
    return script && computedValue(script, key, { ...values, page }, own[key] !== undefined)
  }
  const [computed, scripted] = [compute('permalink'), scriptFor('permalink')]
  for (const key of ['eleventyExcludeFromCollections', 'draft']) {
    const script = scriptFor(key)
    if (!script) continue
    values[key] = compute(key) ?? values[key]
    if (values[key] === undefined)
      job.notes.add(script, `A script may hide pages with "${key}". Check which ones are public.`)
  }
  let isUnsure = false
  const unsure: Report = (message, near) => {
    isUnsure = true
    report(message, near)
  }
  const permalink =
    recordOf(values.eleventyComputed).permalink ?? computed ?? own.permalink ?? values.permalink
  const filled =
    typeof permalink === 'string'
      ? renderLiquid(
          permalink,
          scope,
          'html',
          { ...dialect, filters: { ...dialectFor(file, old, config, unsure).filters, url: (url) => url } },
          { ...context, report: unsure },
        ).trim()
      : undefined
  const asked =
    isPost && job.options.permalink && !own.permalink
      ? byPermalink(job.options.permalink, slug, folder, page.date, values.title)
      : undefined
  page.url = urlFrom(asked ?? (filled && filled !== 'false' ? decodeSegment(filled) : `${parts.join('/')}/`))
  const isByCode =
    isUnsure ||
    // Liquid passes over a filter that it does not know.
    Array.from(String(permalink).matchAll(/\|\s*(\w+)/g)).some(
      ([, name = '']) => !(name in dialect.filters) && !KNOWN_FILTER.test(name),
    ) ||
    (permalink === undefined
      ? scripted !== undefined || config.setsPermalinks
      : computed !== undefined && /slug\w*\(/i.test(old.text(scripted ?? '') ?? ''))
  const isHidden =
    permalink === false ||
    filled === 'false' ||
    isHeldBack(values, report) ||
    isHeldBack(recordOf(values.eleventyComputed), report) ||
    /(^|\/)_?drafts\//.test(file)
  const isPart = PARTS.test(file) && permalink === undefined && own.title === undefined
  if (isPart && !job.options.urls) report('This looks like a part of a layout, so it is a draft.')
  const isMarkdown = file.endsWith('.md')
  const isTemplate =
    !isMarkdown ||
    (config.runsTemplatesInMarkdown && !/^(md|false)$/.test(String(values.templateEngineOverride)))
  const withoutCollections = (all: Values): Values =>
    fieldsFrom({ ...all, tags: wordsOf(all.tags).filter((tag) => !COLLECTION.test(tag)) })
  const quiet = { report: () => {}, partials: new Map() }
  const title = textOf(recordOf(values.eleventyComputed).title)
  const titled = title && decodeEntities(renderLiquid(title, scope, 'html', dialect, quiet))
  const entry: Entry = {
    source: file,
    kind: isList ? 'list' : isPost ? 'post' : 'page',
    url: urlFrom(config.base, page.url),
    folder,
    lang: textOf(values.lang ?? values.locale),
    date,
    guess: asked
      ? BY_PERMALINK
      : isByCode
        ? 'A script may work it out. Give --urls, or --permalink.'
        : undefined,
    isDraft: isHidden || isPart,
    needsProof: !isHidden,
    isForAll: !isProtected(values),
    aliases: [
      ...wordsOf(values.redirect_from ?? values.redirectFrom ?? values.aliases),
      ...aliasesIn(values),
    ].map((alias) => urlFrom(alias)),
    fields: withoutCollections({ ...values, title: textOf(titled) ?? values.title }),
    inherited: withoutCollections(inherited),
    format: isMarkdown ? 'md' : 'html',
    body() {
      if (isList && !isMarkdown) return ''
      const withoutComments = (prose: string): string => prose.replace(/\{#-?\s[\s\S]*?#\}/g, '')
      const source = dialect.toLiquid ? outsideCode(body, false, withoutComments) : body
      const converted = isTemplate
        ? renderLiquid(source, scope, isMarkdown ? 'md' : 'html', dialect, context)
        : body
      return isMarkdown ? convertExtensions(converted, context) : converted
    },
  }
  if (!job.options.urls) return entry
  if (/\.(webc|ejs|hbs|mustache)$/.test(file))
    return withFixedText({ ...entry, body: () => '' }, withoutTags(body), job)
  const layouts = ['', '.njk', '.liquid', '.html'].flatMap((end) =>
    [config.includes, config.layouts, `${config.includes}/layouts`].map(
      (folder) => `${folder}/${values.layout}${end}`,
    ),
  )
  const layout = body.trim() === '' ? old.first(...layouts) : undefined
  const markup = layout ? old.document(layout)?.body : isList && !isMarkdown ? body : undefined
  const shown =
    markup &&
    renderLiquid(
      markup.replace(/\{#[\s\S]*?#\}/g, ''),
      scope,
      'html',
      dialectFor(layout ?? file, old, config, quiet.report),
      quiet,
    )
  return withFixedText(entry, shown && withoutTags(shown), job)
}

function addTagPages(site: OldSite, { text }: Document, { base }: EleventyConfig): void {
  const [, folder = 'tags', expression = ''] = /permalink[\s\S]*?([\w/-]+)\/\$?\{(.*)/.exec(text) ?? []
  // Several sections may each have had tag pages. The first keeps its URLs, and the others redirect.
  const earlier = site.taxonomies.pop()
  const urlsOf = (tag: string): string[] => {
    const names = /slug/.test(expression) ? [eleventySlug(tag), oldSlug(tag)] : [tag]
    return [
      ...(earlier?.urlsOf?.(tag, undefined) ?? []),
      ...names.map((name) => urlFrom(base, folder, name, '')),
    ]
  }
  site.taxonomies.push({ key: 'tags', pattern: earlier?.pattern ?? urlFrom(base, folder, '[term]'), urlsOf })
}

/** Eleventy counts pages from 0, unless a permalink says otherwise. */
function addLaterPages(site: OldSite, { url }: Entry, document: Document, reading: Reading): void {
  site.perPage = Number(recordOf(document.values.pagination).size) || 10
  const urlOf = (number: number): string => {
    const own = entryOf(document, reading, { pagination: { pageNumber: number - 1 } }).url
    return own === url ? urlFrom(url, `${number - 1}/`) : own
  }
  site.laterPages.push({ list: url, urlOf })
}
