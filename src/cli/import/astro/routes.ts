// Works out where Astro put each collection, from the names of its pages and what they mention.

import { posix } from 'node:path'
import type { AnyNode } from 'acorn'
import type { OldFolder } from '../read/old-folder.ts'
import { nodesOfPage } from '../read/script.ts'
import { globPattern, recordOf, textOf, wordsOf } from '../read/values.ts'

export interface Collection {
  name: string
  folder: string
  files: string[]
  /** Without a pattern, Astro skips the folders that start with `_`. */
  hasPattern?: boolean
  /** The page that shows one of its entries, such as `blog/[...slug]`. */
  route?: Route
  /** The syntax trees of the content settings, and of its page. */
  scripts?: { settings: AnyNode[]; page: AnyNode[] }
}

export interface Route {
  file: string
  path: string
  text: string
}

export const CONTENT = /\.(md|markdown|mdx|mdoc)$/i
export const TERM_ROUTE = /(^|\/)(tags?|categor(y|ies))\/\[|\[(\.\.\.)?(tag|category)\]/

export function routesOf(old: OldFolder, source: string): Route[] {
  return old
    .list(`${source}/pages`)
    .filter((file) => /\.(astro|[jt]s)$/.test(file) && !/\/_/.test(file))
    .map((file) => ({
      file,
      path: posix.relative(`${source}/pages`, file).replace(/(^|\/)index\.astro$|\.\w+$/, ''),
      text: old.text(file) ?? '',
    }))
}

function asPattern(glob: string): RegExp {
  return globPattern(
    glob
      .replace(/\[.*?\]/g, '')
      .replace(/^\.\//, '')
      .replace(/\.\(.*\)$/, '.*'),
  )
}

export function collectionsOf(old: OldFolder, source: string, routes: Route[]): Collection[] {
  const file = old.first(
    ...['content.config', 'content/config'].flatMap((name) =>
      ['ts', 'js', 'mjs', 'mts'].map((end) => `${source}/${name}.${end}`),
    ),
  )
  const settings = file ? old.script(file) : undefined
  const declared = recordOf(settings?.constants.collections)
  const inContent = old
    .list(`${source}/content`)
    .flatMap((name) => /\/content\/([^/]+)\//.exec(name)?.[1] ?? [])
  const all = [...new Set([...Object.keys(declared), ...inContent])].map((name): Collection => {
    const { base, pattern } = recordOf(recordOf(declared[name]).loader)
    const folder = posix.join(textOf(base) ?? `${source}/content/${name}`, '.').replace(/^\/|\/$/g, '')
    const globs = wordsOf(pattern)
      .filter((glob) => !glob.startsWith('!'))
      .map(asPattern)
    const negated = wordsOf(pattern)
      .filter((glob) => glob.startsWith('!'))
      .map((glob) => globPattern(glob.replace(/^!(\.\/)?/, '')))
    const files = old.list(folder).filter((path) => {
      const fits = (glob: RegExp): boolean => glob.test(posix.relative(folder, path))
      return CONTENT.test(path) && (globs.length === 0 || globs.some(fits)) && !negated.some(fits)
    })
    return { name, folder, files, hasPattern: globs.length > 0 }
  })
  const collections = all.filter(
    ({ name, folder, files }) =>
      files.length > 0 &&
      (name in declared || !all.some((other) => other.name in declared && other.folder === folder)),
  )

  const candidates = routes.filter(
    ({ file, path }) =>
      file.endsWith('.astro') &&
      path.includes('[') &&
      !TERM_ROUTE.test(path) &&
      !/\[(\.\.\.)?page\]|\/page\/\[/.test(path),
  )
  const rank = ({ text, path }: Route, name: string): number =>
    Number(text.includes(`"${name}"`) || text.includes(`'${name}'`)) * 4 +
    Number(path.split('/').includes(name)) * 2 +
    Number(/render|Content/.test(text))
  for (const collection of collections)
    collection.route = candidates
      .filter((route) => rank(route, collection.name) > 1)
      .sort((a, b) => rank(b, collection.name) - rank(a, collection.name))[0]
  // A page may get its entries from a helper. So the largest unmatched collection is paired with an unmatched page.
  const [largest] = collections.filter(({ route }) => !route).sort((a, b) => b.files.length - a.files.length)
  if (largest)
    largest.route = candidates.find(
      (route) =>
        !collections.some((other) => other.route === route) && /render|Content|Post/.test(route.text),
    )
  for (const collection of collections)
    collection.scripts = { settings: settings?.nodes ?? [], page: nodesOfPage(collection.route?.text ?? '') }
  return collections
}

/** Makes an id from a file's name, as Astro does. */
export function astroSlug(path: string): string {
  return path
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}_ /-]/gu, '')
    .replaceAll(' ', '-')
    .replace(/(^|\/)index$/, '')
}

/** Undefined if the route has a parameter that cannot be evaluated. */
export function fillRoute(
  path: string,
  slug: string,
  clock: Date | undefined,
  params: Map<string, string | undefined>,
): string | undefined {
  const [year, month, day] = clock?.toISOString().split(/[-T]/) ?? []
  const [first, ...rest] = slug.split('/')
  const hasLanguage = /\[(\.\.\.)?(lang|locale)\]/.test(path) && rest.length > 0
  const known = new Map(
    Object.entries({ year, month, day, ...(hasLanguage && { lang: first, locale: first }) }),
  )
  const filled = path.replace(/\[(?:\.\.\.)?(\w+)\]/g, (written, name: string, offset: number) => {
    const isLast = offset === path.lastIndexOf('[')
    return (
      params.get(name) ??
      known.get(name) ??
      (isLast ? (hasLanguage ? rest.join('/') : slug) : written.includes('...') ? '' : written)
    )
  })
  return filled.includes('[') ? undefined : filled
}
