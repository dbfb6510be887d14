import { posix } from 'node:path'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { languageTag } from '../../../core/languages/language-tag.ts'
import { slugify } from '../../../core/urls/paths.ts'
import { readCodePage } from '../astro/code-page.ts'
import { importReader } from '../astro/imports.ts'
import { convertMdx } from '../astro/mdx.ts'
import { type Entry, emptySite, type Job, listEntry, type OldSite, type Values } from '../old-site.ts'
import { addCodePage } from '../published/fixed-text.ts'
import { addStaticFolder, menuFrom } from '../read/extras.ts'
import { dateIn, fieldsFrom, isHeldBack, isProtected } from '../read/fields.ts'
import type { Document, OldFolder } from '../read/old-folder.ts'
import { SCRIPT_ENDS } from '../read/script.ts'
import { addressOf, listOf, nameOf, recordOf, textOf, urlFrom, wordsOf } from '../read/values.ts'
import { convertExtensions } from '../syntax/extensions.ts'
import { notesAsAlerts, withMarkedLines } from './components.ts'
import { type DocSet, NUMBER_PREFIX, sidebarsOf } from './docusaurus-sidebars.ts'
import { arrange, fileTheRest, headingOf } from './sidebar.ts'

export const DOCUSAURUS_CONFIGS = SCRIPT_ENDS.map((end) => `docusaurus.config.${end}`)

interface Reading {
  old: OldFolder
  site: OldSite
  /** Reads the Markdown files of a folder, in one language. Those that start with `_` are parts of other pages. */
  read(folder: string, lang?: string): { entry: Entry; name: string; values: Values }[]
  urlOf(lang: string | undefined, ...parts: string[]): string
  job: Job
}

export function readDocusaurus(old: OldFolder, job: Job): OldSite {
  const file = old.first(...DOCUSAURUS_CONFIGS) ?? ''
  const objects = old.script(file)?.objects() ?? []
  const config = objects.find((object) => 'baseUrl' in object || 'presets' in object) ?? {}
  const { base } = addressOf(config.baseUrl)
  const i18n = recordOf(config.i18n)
  const locales = [...new Set([textOf(i18n.defaultLocale) ?? 'en', ...wordsOf(i18n.locales)])]
  const site: OldSite = {
    ...emptySite(),
    title: textOf(config.title),
    description: textOf(config.tagline),
    origin: addressOf(config.url).origin,
    base,
    languages: locales.flatMap((locale) => languageTag(locale) ?? []),
    markdown: { autolinks: true, math: /remark-math/.test(old.text(file) ?? '') },
    findSource: (reference) => old.first(reference.replace(/^@site\/|^\//, '')),
  }
  for (const folder of wordsOf(config.staticDirectories ?? 'static')) addStaticFolder(site, old, folder, base)
  const readImport = importReader(old, 'src')
  const reading: Reading = {
    ...{ old, site, job },
    urlOf(lang, ...parts) {
      const url = urlFrom(base, lang ?? '', ...parts, config.trailingSlash === true ? '/' : '.').replace(
        /\/?\.$/,
        '',
      )
      return url === '' || url === base ? `${base}/` : url
    },
    read: (folder, lang) =>
      old
        .list(folder)
        .filter((name) => /\.mdx?$/i.test(name) && !/(^|\/)_/.test(posix.relative(folder, name)))
        .flatMap((name) => old.document(name) ?? [])
        .map((document) => ({
          entry: {
            ...entryOf(document, (path) => readImport(path, document.file), job),
            lang: languageTag(lang) ?? site.languages[0],
          },
          name: posix.relative(folder, document.file).replace(/\.\w+$/, ''),
          values: document.values,
        })),
  }
  const named = (kind: string): Values[] =>
    [...listOf(config.presets), ...listOf(config.plugins)].flatMap<Values>((item) => {
      const [name, options] = listOf(item)
      if (String(name).endsWith(kind)) return recordOf(options)
      return /classic/.test(String(name)) && recordOf(options)[kind] !== false && /^(docs|blog)$/.test(kind)
        ? recordOf(recordOf(options)[kind])
        : []
    })
  for (const options of config.presets || config.plugins ? named('docs') : [{}])
    addDocs(options, locales.slice(1), reading)
  for (const options of named('blog')) addBlog(options, reading)
  for (const { entry, name, values } of reading.read('src/pages'))
    site.entries.push({
      ...entry,
      url: reading.urlOf(undefined, textOf(values.slug) ?? name.replace(/(^|\/)index$/, '')),
    })
  for (const page of old.list('src/pages').filter((name) => /\.[jt]sx?$/.test(name) && !/\/_/.test(name))) {
    const url = reading.urlOf(undefined, page.replace(/^src\/pages|(\/index)?\.\w+$/g, ''))
    addCodePage(site, page, url, job.options.urls ? readCodePage(page, old, 'src') : undefined, job)
  }
  for (const { from, to } of named('client-redirects').flatMap(({ redirects }) =>
    listOf(redirects).map(recordOf),
  ))
    for (const path of wordsOf(from))
      site.redirects.push([urlFrom(base, path), String(to).replace(/^\//, `${base}/`)])
  for (const lang of [undefined, ...locales.slice(1)]) {
    const url = reading.urlOf(lang)
    const body = (): string => `${site.description ?? ''}\n\n<% children.html %/>`
    if (!site.entries.some((entry) => entry.url === url && (!entry.isDraft || entry.isCode)))
      site.entries.push({
        ...listEntry(url, '', site.title, languageTag(lang) ?? site.languages[0]),
        kind: 'page',
        place: 'index',
        body,
      })
  }
  const links = menuFrom(
    listOf(recordOf(recordOf(config.themeConfig).navbar).items)
      .map(recordOf)
      .map((item) => ({ ...item, url: item.href ?? (item.to && urlFrom(base, String(item.to))) })),
  )
  site.menu.push(...links.filter(({ url }) => !site.menu.some((item) => item.url === url)))
  return site
}

function entryOf(
  { file, text, body, values }: Document,
  readImport: (path: string) => string | undefined,
  job: Job,
): Entry {
  const report = job.notes.about(file, text)
  const context = { report, partials: job.partials }
  const own = Object.entries(values).filter(
    ([key]) => !/^(id|image|authors?(_\w+)?|(sidebar|hide|toc|pagination|displayed|custom)_\w+)$/.test(key),
  )
  return {
    ...{ source: file, kind: 'page', url: '', folder: '', format: 'md', aliases: [] },
    isDraft: isHeldBack(values, report),
    isForAll: !isProtected(values),
    fields: fieldsFrom({
      ...Object.fromEntries(own),
      title:
        headingOf(body) ??
        values.title ??
        values.sidebar_label ??
        posix.parse(file).name.replace(NUMBER_PREFIX, ''),
      tags: listOf(values.tags).map((tag) => recordOf(tag).label ?? tag),
    }),
    body() {
      const source = body
        .replace(/^(`{3,})mdx-code-block\n([\s\S]*?)^\1$/gm, '\n$2')
        .replace(/<!--\s*truncate\s*-->|\{\/\*\s*truncate\s*\*\/\}/, '<!--more-->')
        .replace(/\]\(pathname:\/\//g, '](')
      return notesAsAlerts(
        withMarkedLines(convertExtensions(convertMdx(source, values, context, readImport), context)),
      )
    },
  }
}

/** Adds each version of one set of docs, in each language. */
function addDocs(options: Values, locales: string[], { old, site, read, urlOf, job }: Reading): void {
  const id = textOf(options.id)
  const prefix = id && id !== 'default' ? `${id}_` : ''
  const released = options.disableVersioning ? [] : wordsOf(old.data(`${prefix}versions.json`))
  const versions = [...(options.includeCurrentVersion === false ? [] : ['current']), ...released].filter(
    (version) => !options.onlyIncludeVersions || wordsOf(options.onlyIncludeVersions).includes(version),
  )
  const last = textOf(options.lastVersion) ?? versions.find((version) => version !== 'current') ?? 'current'
  for (const version of versions) {
    const name = version === 'current' ? version : `version-${version}`
    const folder =
      version === 'current'
        ? posix.join(textOf(options.path) ?? 'docs', '.')
        : `${prefix}versioned_docs/${name}`
    if (folder.startsWith('..'))
      job.notes.add(
        folder,
        'Not imported. Copy this into the folder of the settings, and set "path" to match.',
      )
    const path =
      recordOf(recordOf(options.versions)[version]).path ??
      (version === last ? '' : version.replace('current', 'next'))
    const route = [String(options.routeBasePath ?? 'docs'), String(path)]
    const set: DocSet = {
      folder,
      docs: new Map(),
      urlOf: (slug) => urlOf(undefined, ...route, slug),
      made: [],
    }
    const pages: Entry[] = []
    for (const lang of [undefined, ...locales]) {
      const translated = `i18n/${lang}/docusaurus-plugin-content-docs${prefix && `-${id}`}/${name}`
      for (const { entry, name: file, values } of read(lang ? translated : folder, lang)) {
        const parts = file
          .split('/')
          .map((part) =>
            options.numberPrefixParser === false || values.parse_number_prefixes === false
              ? part
              : part.replace(NUMBER_PREFIX, ''),
          )
        const [above, own] = [parts.slice(0, -1).join('/'), textOf(values.id) ?? parts.at(-1) ?? '']
        const isIndex = /(^|\/)(index|readme)$|(?:^|\/)([^/]+)\/\3$/i.test(file)
        entry.url = urlOf(
          lang,
          ...route,
          posix.resolve('/', above, textOf(values.slug) ?? (isIndex ? '' : own)),
        )
        entry.translationKey = `${folder}/${file}`
        pages.push(entry)
        if (!lang) set.docs.set(posix.join(above, own), { entry, isIndex, position: values.sidebar_position })
      }
    }
    const sidebarFile =
      version === 'current'
        ? old.first(
            textOf(options.sidebarPath) ?? '',
            ...[...SCRIPT_ENDS, 'json'].map((end) => (prefix ? '' : `sidebars.${end}`)),
          )
        : `${prefix}versioned_sidebars/${name}-sidebars.json`
    for (const [index, [sidebar, items]] of sidebarsOf(set, sidebarFile, old).entries()) {
      const top = slugify([id ?? 'docs', path, index > 0 ? sidebar.replace(/sidebar/i, '') : ''].join(' '))
      arrange(items, top)
      let first = items[0]
      while (first && !first.entry) first = first.items?.[0]
      if (first?.entry && version === last)
        site.menu.push({
          name: index > 0 || id ? sidebar.replace(/sidebar/i, '') || top : 'Docs',
          url: first.entry.url,
        })
    }
    fileTheRest(site, pages)
    site.entries.push(...pages, ...set.made)
  }
}

function addBlog(options: Values, { old, site, read, urlOf, job }: Reading): void {
  const [folder, route] = [
    posix.join(textOf(options.path) ?? 'blog', '.'),
    String(options.routeBasePath ?? 'blog'),
  ]
  const people = recordOf(old.data(`${folder}/authors.yml`))
  const posts = read(folder)
  for (const { entry, name, values } of posts) {
    const [, above = '', year, month, day, rest = name] =
      /^(.*?)(\d{4})[-/](\d\d?)[-/](\d\d?)[-/]?(.*)$/.exec(name) ?? []
    const date =
      dateIn(values, (message) => job.notes.add(entry.source, message), ['date']) ??
      (year ? `${year}-${month}-${day}` : old.dayOf(entry.source))
    const slug = textOf(values.slug) ?? [year, month, day, above + rest.replace(/(^|\/)index$/, '')].join('/')
    const authors = listOf(values.authors ?? values.author).flatMap((person) => {
      const known = isRecord(person)
        ? { ...recordOf(people[String(person.key)]), ...person }
        : (people[String(person)] ?? person)
      return nameOf(known) ? { name: nameOf(known), url: textOf(recordOf(known).url) } : []
    })
    const fields = { ...entry.fields, author: authors.length > 0 ? authors : undefined }
    site.entries.push({
      ...entry,
      kind: 'post',
      folder: 'blog',
      date,
      url: urlOf(undefined, route, slug),
      fields,
    })
  }
  if (posts.length === 0) return
  site.entries.push(
    listEntry(urlOf(undefined, route), 'blog', textOf(options.blogTitle) ?? 'Blog', site.languages[0]),
  )
  site.taxonomies.push({ key: 'tags', pattern: urlFrom(site.base ?? '', route, 'tags/[term]') })
  site.redirects.push(
    [urlFrom(site.base ?? '', route, 'rss.xml'), '/feed.xml'],
    [urlFrom(site.base ?? '', route, 'atom.xml'), '/atom.xml'],
  )
}
