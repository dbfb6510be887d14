import type { Settings } from '../../../core/site-data.ts'
import type { TreeEntry } from '../../../core/tree/tree.ts'
import { TREE_NAMES, type TreeData } from '../../../core/tree/tree-data.ts'
import { decodeSegment } from '../../../core/urls/paths.ts'
import type { BuildContext } from '../../context.ts'
import { readSource } from '../../files.ts'
import { expressionsOf, readsKey, type Template, walk } from '../../template/ast.ts'
import { isBuiltIn } from '../pages/meta/declared-fields.ts'
import { isListable, isPost, PAGES, type Page } from '../pages/page.ts'
import { readPageFile } from '../pages/page-file.ts'

/** The pages of the tree, on a site whose templates read it. */
export interface TreeSource {
  pages: Page[]
  data: TreeData
}

const FEW_PAGES = 100

const MAY_READ = new RegExp(`\\b(pages|${TREE_NAMES.join('|')})\\b`)

/**
 * `pages` are in the catalog's order. Undefined unless a template reads a name of the tree that is not the author's
 * own, so that an older site's `<% if page.parent %>` stays false where front matter has no `parent`.
 */
export function readTree(
  context: BuildContext,
  pages: Page[],
  partials: Map<string, Template>,
  settings: Settings,
): TreeSource | undefined {
  const templates = [...new Set([...partials.values(), ...pages.flatMap(({ template }) => template ?? [])])]
  const isOwn = (name: string): boolean =>
    pages.some(({ meta }) => name in meta.own) ||
    name in (settings.postDefaults.own ?? {}) ||
    settings.taxonomies.includes(name) ||
    (name === 'pages' && suppliesPages(context, pages, templates))
  if (namesReadBy(templates).every(isOwn)) return undefined

  const inTree = (page: Page): boolean => isListable(page) && !isPost(page) && !page.searchResults
  const indexed = [...pages.entries()].filter(([, page]) => inTree(page))
  const entries: Record<string, TreeEntry[]> = {}
  for (const [index, page] of indexed) {
    const { path, title, order, lang = '' } = page.meta
    const { parent, name } =
      page.item?.pageFile ?? readPageFile(page.file.slice(PAGES.length + 1), settings.languages)
    const folders = parent.split('/').filter(Boolean).map(decodeSegment)
    entries[lang] ??= []
    entries[lang].push({ place: name === undefined ? [] : [...folders, name], path, title, order, index })
  }
  const members = indexed.map(([, page]) => page)
  // A stored page may have these although no file does.
  const declared = Object.values(settings.folders)
    .flatMap((folder) => Object.keys(folder['']?.fields ?? {}))
    .filter((key) => !isBuiltIn(key))
  const ownKeys = [...new Set([...members.flatMap(({ meta }) => Object.keys(meta.own)), ...declared])]
  return {
    pages: members,
    data: {
      entries: Object.fromEntries(
        Object.entries(entries).map(([lang, list]) => [lang, JSON.stringify(list)]),
      ),
      ownKeys,
      rareKeys: rareKeysAmong(ownKeys, indexed),
    },
  }
}

function rareKeysAmong(keys: string[], pages: [index: number, page: Page][]): TreeData['rareKeys'] {
  return Object.fromEntries(
    keys.flatMap((key) => {
      // A declared boolean is false where it is not set.
      for (const usual of [null, false] as const) {
        const others = pages.filter(([, { meta }]) => (meta.own[key] ?? null) !== usual)
        if (others.length <= FEW_PAGES) return [[key, [usual, others.map(([index]) => index)]]]
      }
      return []
    }),
  )
}

/** A key of something else, such as `heading.children`, counts only if `page` is passed on whole. */
function namesReadBy(templates: Template[]): string[] {
  if (!templates.some(({ source }) => MAY_READ.test(source.text))) return []
  const names = new Set<string>()
  let isPagePassed = false
  for (const { nodes } of templates) {
    walk(nodes, (node) => {
      for (const part of expressionsOf(node)) {
        if (part.type !== 'path' || part.isAttribute) continue
        if (part.name === 'pages') names.add('pages')
        if (part.name !== 'page') continue
        if (part.keys[0] === undefined) isPagePassed = true
        else if (part.keys[0] !== 'pages') names.add(part.keys[0])
      }
    })
  }
  const isRead = (name: string): boolean =>
    names.has(name) || (isPagePassed && templates.some((template) => readsKey(template, name)))
  return [...TREE_NAMES.filter(isRead), ...(names.has('pages') ? ['pages'] : [])]
}

/** Whether a slot, a path's parameter or a loader is called `pages`. */
function suppliesPages(context: BuildContext, pages: Page[], templates: Template[]): boolean {
  const loaders = new Set(pages.flatMap(({ loaderFile }) => loaderFile ?? []))
  return (
    templates.some(({ source }) => /<slot:pages[\s>]/.test(source.text)) ||
    pages.some(({ meta }) => meta.path.includes('[pages]')) ||
    [...loaders].some((file) => /[{,]\s*pages\s*[:,}]/.test(readSource(context, file)?.text ?? ''))
  )
}
