import { posix } from 'node:path'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { isRemote, slugify, titleFrom } from '../../../core/urls/paths.ts'
import { type Entry, emptySite, type Job, listEntry, type OldSite, type Values } from '../old-site.ts'
import { byPermalink, dateIn, fieldsFrom, isHeldBack, isProtected, localTimeOf } from '../read/fields.ts'
import { findLanguages } from '../read/languages.ts'
import type { Document, OldFolder } from '../read/old-folder.ts'
import {
  addressOf,
  ancestors,
  globPattern,
  isNo,
  listOf,
  merged,
  recordOf,
  textOf,
  urlFrom,
  wordsOf,
} from '../read/values.ts'
import { convertPythonMarkdown, withIncludes } from './python-markdown.ts'
import { arrange, fileTheRest, headingOf, INDEX, type Item, itemsIn } from './sidebar.ts'

export const MKDOCS_CONFIGS = ['mkdocs.yml', 'mkdocs.yaml']

const MARKDOWN = /\.(md|markdown|mdown|mkdn?)$/i
/** Plugins that make pages, or change their text, their URLs or their order. */
const UNREAD_PLUGIN = /^(macros|gen-files|awesome-|literate-nav|monorepo|multirepo|mkdocs-jupyter|exclude$)/

export function readMkDocs(old: OldFolder, job: Job): OldSite {
  const file = old.first(...MKDOCS_CONFIGS) ?? ''
  const own = settingsIn(old, file)
  const config = merged(
    textOf(own.INHERIT) && old.has(String(own.INHERIT)) ? settingsIn(old, String(own.INHERIT)) : {},
    own,
  )
  const { origin, base } = addressOf(config.site_url)
  const folder = posix.join(textOf(config.docs_dir) ?? 'docs', '.').replace(/^\.$|\/$/, '')
  const [plugins, extensions] = [optionsByName(config.plugins), optionsByName(config.markdown_extensions)]
  const site: OldSite = {
    ...emptySite(),
    title: textOf(config.site_name),
    description: textOf(config.site_description),
    origin,
    base,
    markdown: { definitions: true, autolinks: true, math: 'pymdownx.arithmatex' in extensions },
  }
  for (const name of Object.keys(plugins).filter((name) => UNREAD_PLUGIN.test(name)))
    job.notes.add(file, `The plugin "${name}" was not run. Compare the pages with the old ones.`)
  // This plugin may have one password for all pages, or one for each `level`.
  const isLocked = (values: Values): boolean =>
    'encryptcontent' in plugins &&
    (/_global|global_password|password_file|use_secret/.test(JSON.stringify(plugins.encryptcontent)) ||
      'level' in values)
  if ('encryptcontent' in plugins) job.notes.add(file, 'The pages that may have had a password are drafts.')
  const { languages, default_language } = plugins.i18n ?? {}
  const named = Array.isArray(languages) ? languages.map(recordOf) : []
  const locales = isRecord(languages)
    ? Object.keys(languages)
    : named.flatMap(({ locale }) => textOf(locale) ?? [])
  const main = textOf(default_language ?? named.find((each) => each.default)?.locale)
  // A translation is `page.fr.md` or `fr/page.md`.
  const inLanguage = (name: string): string => {
    const [, stem, suffix = '', end] = /^(.*)\.([\w-]+)(\.\w+)$/.exec(name) ?? []
    const path = locales.includes(suffix) ? `${suffix}/${stem}${end}` : name
    return path.startsWith(`${main}/`) ? path.slice(`${main}/`.length) : path
  }
  const urlOf = (name: string): string => {
    const stem = inLanguage(name)
      .replace(INDEX, '$1')
      .replace(MARKDOWN, isNo(config.use_directory_urls) ? '.html' : '/')
    return urlFrom(base, stem)
  }
  const isExcluded = ignoreTest([config.exclude_docs, '/templates/', ...wordsOf(plugins.exclude?.glob)])
  const isDraft = ignoreTest([config.draft_docs])
  const includeFolders = [
    ...wordsOf(extensions['pymdownx.snippets']?.base_path),
    ...wordsOf(extensions['markdown_include.include']?.base_path),
    '',
  ]
  const blog = plugins.blog && posix.join(textOf(plugins.blog.blog_dir) ?? 'blog', '.')

  const entryOf = ({ file: source, text, body, values }: Document, name: string): Entry => {
    const report = job.notes.about(source, text)
    const read = (path: string): string | undefined => {
      const found = old.first(
        ...[...includeFolders, posix.dirname(source), folder].map((start) => posix.join(start, path)),
      )
      return found && !/(^|\/)\.env/.test(found) && old.isShortText(found) ? old.text(found) : undefined
    }
    const title = headingOf(body) ?? textOf(values.title)
    const isPost = blog !== undefined && name.startsWith(`${blog}/posts/`)
    const date = isPost ? dateIn({ date: recordOf(values.date).created ?? values.date }, report) : undefined
    const post =
      date &&
      byPermalink(
        `${base}/${blog}/:year/:month/:day/:slug/`,
        textOf(values.slug) ?? slugify(title ?? ''),
        '',
        localTimeOf(date),
      )
    const { hide: _, template: __, icon: ___, ...rest } = values
    return {
      ...{ source, format: 'md', aliases: [], date, fields: fieldsFrom({ ...rest, title }) },
      translationKey:
        main &&
        inLanguage(name).replace(/^[^/]+\//, (top) => (locales.includes(top.slice(0, -1)) ? '' : top)),
      ...(post
        ? { kind: 'post', url: post, folder: 'blog', guess: "The blog plugin's settings may change it." }
        : { kind: 'page', url: urlOf(name), folder: '' }),
      // MkDocs does not know `draft`, but the author meant something by it.
      isDraft: isExcluded(name) || isDraft(name) || isLocked(values) || isHeldBack(values, report),
      isForAll: !isProtected(values) && !isLocked(values),
      body: () => convertPythonMarkdown(withIncludes(body, read, report), { report, partials: job.partials }),
    }
  }
  for (const source of old.list(folder)) {
    const name = posix.relative(folder, source)
    const isShadowed = /(^|\/)readme\.md$/i.test(name) && old.has(source.replace(/[^/]+$/, 'index.md'))
    const document = MARKDOWN.test(name) && !isShadowed ? old.document(source) : undefined
    if (document) site.entries.push(entryOf(document, name))
    else if (!MARKDOWN.test(name) && !isExcluded(name) && !isDraft(name))
      site.files.push(old.staticFile(source, urlFrom(base, '') + name))
  }
  for (const [from, to] of Object.entries(recordOf(plugins.redirects?.redirect_maps)))
    site.redirects.push([
      urlOf(from),
      isRemote(String(to)) ? String(to) : String(to).replace(/^[^#]*/, urlOf),
    ])
  for (const entry of site.entries)
    if (blog && entry.url === urlOf(`${blog}/index.md`))
      Object.assign(entry, { ...listEntry(entry.url, 'blog', 'Blog'), source: entry.source })

  const pages = site.entries.filter(({ kind }) => kind === 'page')
  const home = pages.find(({ url }) => url === urlFrom(base, ''))
  if (home) home.place = 'docs/index'
  const byName = (items: (Item & { path: string })[]): Item[] => {
    const keyOf = ({ path, entry }: Item & { path: string }): string =>
      `${entry ? (INDEX.test(path) ? 0 : 1) : 2}${path}`
    return items.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
  }
  const itemOf = (value: unknown): Item => {
    const [label, target] = (isRecord(value) && Object.entries(value)[0]) || [undefined, value]
    if (Array.isArray(target)) return { label, items: target.map(itemOf) }
    const path = posix.join(folder, String(target))
    const entry =
      pages.find(({ source }) => source === path) ??
      (main ? pages.find(({ url }) => url === urlOf(String(target))) : undefined)
    if (entry && label) entry.fields.title ??= label
    if (!entry && label && isRemote(String(target))) site.menu.push({ name: label, url: String(target) })
    return entry ? { label, entry } : { label, items: itemsIn(path.replace(/\/$/, ''), pages, byName) }
  }
  const nav = config.nav ?? config.pages
  const originals = pages.filter(({ url }) => !locales.includes(url.slice(base.length).split('/')[1] ?? ''))
  arrange(nav ? listOf(nav).map(itemOf) : itemsIn(folder, originals, byName), 'docs')
  for (const page of pages)
    page.fields.title ??= page === home ? site.title : titleFrom(posix.basename(page.url, '.html'))
  findLanguages(
    site,
    main ?? textOf(recordOf(config.theme).language ?? recordOf(config.theme).locale),
    locales,
  )
  fileTheRest(site, pages)
  site.menu.unshift(
    { name: 'Docs', url: home?.url ?? '/' },
    ...(blog ? [{ name: 'Blog', url: urlOf(`${blog}/index.md`) }] : []),
  )
  return site
}

/** The tags name Python objects and environment variables, and no YAML parser but MkDocs' own knows them. */
function settingsIn(old: OldFolder, file: string): Values {
  return old.settings(file, (text) => text.replace(/(?<=[:-] +)(!!python\S*|!ENV\b.*|!relative\b.*)/g, ''))
}

/** Plugins and extensions are a list of names, some with options, or else a map. */
function optionsByName(value: unknown): Partial<Record<string, Values>> {
  const entries = listOf(value).flatMap((item): [string, unknown][] =>
    isRecord(item) ? Object.entries(item) : [[String(item), {}]],
  )
  return Object.fromEntries(
    entries.map(([name, options]) => [name.replace(/^material\//, ''), recordOf(options)]),
  )
}

/** The lists have the rules of `.gitignore`: the last pattern that matches decides. */
function ignoreTest(lists: unknown[]): (name: string) => boolean {
  const lines = lists.flatMap((list) => wordsOf(list, /\n/)).map((line) => line.replace(/(^|\s+)#.*/, ''))
  const rules = lines.filter(Boolean).map((line) => {
    const glob = line.replace(/^!|\/$/g, '')
    return {
      isKept: line.startsWith('!'),
      pattern: globPattern(glob.includes('/') ? glob.replace(/^\//, '') : `**/${glob}`),
    }
  })
  return (name) =>
    rules.findLast(({ pattern }) => [...ancestors(name), name].some((path) => pattern.test(path)))?.isKept ===
    false
}
