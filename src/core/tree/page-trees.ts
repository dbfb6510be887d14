// The page tree as templates see it. Only the bundle of a site whose templates read the tree imports this.
import type { Edits } from '../entries/edits.ts'
import { FIELDS } from '../entries/fields.ts'
import { type PageRecord, parentOf, recordAt } from '../posts/catalog.ts'
import { PostView, type ViewContext } from '../posts/views.ts'
import type { SiteData } from '../site-data.ts'
import { decodeSegment } from '../urls/paths.ts'
import { Tree, type TreeEntry, type TreeNode } from './tree.ts'
import { PAGE_NAMES, TREE_NAMES, type TreeData, type TreeName } from './tree-data.ts'

interface Language {
  /** What it was arranged under. */
  edits: Edits
  entries: TreeEntry[]
  /** Those that need a login. */
  guarded: TreeEntry[]
  /** By the pages that they leave out. There is one for each set of logins that some page has. */
  trees: Map<string, Tree>
}

/** A site's trees. Each is arranged once, and then shared by every render that may see the same pages. */
export class PageTrees {
  readonly #site: SiteData
  readonly #needsLogin: (path: string, originalPath?: string) => boolean
  readonly #languages = new Map<string, Language>()
  readonly #View: typeof NodeView
  /** A page and the partials that its body calls get the same nodes, so that `in` and `==` work on them. */
  readonly #renders = new WeakMap<ViewContext, Map<string, TreeView>>()

  constructor(site: SiteData, needsLogin: (path: string, originalPath?: string) => boolean) {
    this.#site = site
    this.#needsLogin = needsLogin
    this.#View = nodeViewWith(site.tree)
  }

  /** Adds `pages` to a page's names, and its place in the tree to `page`. The author's own names stay. */
  addNames(names: Record<string, unknown>, record: PageRecord, context: ViewContext): void {
    const view = (): TreeView => this.#viewFor(record.lang ?? '', context)
    const add = (owner: object, name: string, get: () => unknown): void => {
      // Not enumerable, so that the page's JSON stays as it was.
      if (!(name in owner)) Object.defineProperty(owner, name, { get })
    }
    add(names, 'pages', () => view().pages)
    if (!(names.page instanceof PostView)) return
    for (const name of TREE_NAMES)
      add(names.page, name, () =>
        name === 'source' ? (record.source ?? null) : view().relative(view().tree.find(record.path), name),
      )
  }

  #viewFor(lang: string, context: ViewContext): TreeView {
    const views = this.#renders.get(context) ?? new Map<string, TreeView>()
    // A render's first pass may have seen edits that have changed since.
    const known = views.get(lang)
    const view =
      known?.edits === context.archive.edits
        ? known
        : new TreeView(this.#treeFor(lang, context), context, this.#site, this.#View)
    this.#renders.set(context, views.set(lang, view))
    return view
  }

  #treeFor(lang: string, { isGuarded, archive: { edits } }: ViewContext): Tree {
    const known = this.#languages.get(lang)
    const { entries, guarded, trees } = known?.edits === edits ? known : this.#open(lang, edits)
    const hidden = new Set(guarded.filter((entry) => isGuarded(entry.path, originalPathOf(entry))))
    const key = Array.from(hidden, ({ path }) => path).join()
    const { locales, settings } = this.#site
    const tree =
      trees.get(key) ??
      new Tree(
        entries.filter((entry) => !hidden.has(entry)),
        String(locales[lang]?.site?.title ?? settings.title),
      )
    trees.set(key, tree)
    return tree
  }

  #open(lang: string, edits: Edits): Language {
    const files: TreeEntry[] = JSON.parse(this.#site.tree?.entries[lang] ?? '[]')
    const places = new Map(edits.pages.length > 0 ? files.map(({ path, place }) => [path, place]) : [])
    const stored = edits.pages
      .filter((page) => (page.lang ?? '') === lang)
      .map((page): TreeEntry => {
        const { path, title, order } = page
        const place = [...parentOf(page).split('/'), path.split('/').at(-1) ?? '']
          .filter(Boolean)
          .map(decodeSegment)
        return { place: places.get(path) ?? place, path, title, order, index: page }
      })
    const entries = [...files.filter(({ index }) => !edits.files.has(Number(index))), ...stored]
    const language = {
      edits,
      entries,
      guarded: entries.filter((entry) => this.#needsLogin(entry.path, originalPathOf(entry))),
      trees: new Map(),
    }
    this.#languages.set(lang, language)
    return language
  }
}

function originalPathOf({ index }: TreeEntry): string | undefined {
  return typeof index === 'number' ? undefined : index.originalPath
}

/** One tree in one render. */
class TreeView {
  readonly tree: Tree
  readonly edits: Edits
  readonly context: ViewContext
  readonly site: SiteData
  readonly #View: typeof NodeView
  readonly #views = new Map<TreeNode, NodeView>()
  #pages: NodeView[] | undefined

  constructor(tree: Tree, context: ViewContext, site: SiteData, View: typeof NodeView) {
    this.tree = tree
    this.edits = context.archive.edits
    this.context = context
    this.site = site
    this.#View = View
  }

  get pages(): NodeView[] {
    this.#pages ??= this.tree.pages.map(this.#viewOf)
    return this.#pages
  }

  /** A page that is not in the tree has no node, and so no relatives. */
  relative(node: TreeNode | undefined, name: Exclude<TreeName, 'source'>): NodeView | NodeView[] | null {
    const { tree } = this
    if (name === 'children') return node?.children.map(this.#viewOf) ?? []
    if (name === 'ancestors') return node ? tree.ancestorsOf(node).map(this.#viewOf) : []
    if (!node) return null
    if (name === 'section') return this.#viewOf(tree.sectionOf(node))
    const found = name === 'parent' ? node.parent : tree.neighbourOf(node, name === 'before' ? -1 : 1)
    return found ? this.#viewOf(found) : null
  }

  readonly #viewOf = (node: TreeNode): NodeView => {
    let view = this.#views.get(node)
    if (!view) {
      view = new this.#View(node, this)
      this.#views.set(node, view)
    }
    return view
  }
}

/** A sidebar reads only titles, URLs and children, so a page's record is parsed only when something else is read. */
class NodeView {
  readonly title: string
  readonly url: string | null
  readonly #node: TreeNode
  readonly #tree: TreeView
  #page: PostView | undefined

  constructor(node: TreeNode, tree: TreeView) {
    this.title = node.title
    this.url = node.entry ? tree.context.link(node.entry.path) : null
    this.#node = node
    this.#tree = tree
  }

  /** Static, so that it takes no name that the author's keys may have. */
  static read(view: NodeView, name: string, isOwnKey: boolean): unknown {
    const [node, tree] = [view.#node, view.#tree]
    const isRelative = name !== 'source' && TREE_NAMES.includes(name as TreeName)
    const page = isOwnKey || !isRelative ? NodeView.#pageOf(view) : undefined
    const value = page && Reflect.get(page, name)
    if (value !== undefined) return value
    if (isRelative) return tree.relative(node, name as Exclude<TreeName, 'source'>)
    return name === 'source' ? (page?.toRecord().source ?? null) : null
  }

  static indexOf(view: NodeView): TreeEntry['index'] | undefined {
    return view.#node.entry?.index
  }

  static #pageOf(view: NodeView): PostView | undefined {
    const [{ entry }, { site, context }] = [view.#node, view.#tree]
    if (!entry || view.#page) return view.#page
    const record = typeof entry.index === 'number' ? recordAt(site.catalog, entry.index) : entry.index
    const page = new PostView(record, context)
    // A page from data is whole only once its asset is loaded, and the render then runs again.
    if (!record.packed) view.#page = page
    return page
  }

  toJSON(): object {
    return { ...NodeView.#pageOf(this)?.toJSON(), ...this }
  }
}

/** A class of nodes that have a getter for each key of their pages. */
function nodeViewWith(tree: TreeData | undefined): typeof NodeView {
  const keys = [...PAGE_NAMES, ...(tree?.ownKeys ?? [])]
  class SiteNodeView extends NodeView {}
  for (const name of new Set([...TREE_NAMES, ...keys])) {
    if (name in SiteNodeView.prototype || name === 'title' || name === 'url') continue
    const isOwnKey = keys.includes(name)
    const isOursToo =
      name in PostView.prototype || name in FIELDS || [...PAGE_NAMES, ...TREE_NAMES].includes(name)
    const rare = isOursToo ? undefined : tree?.rareKeys[name]
    const others = new Set(rare?.[1])
    Object.defineProperty(SiteNodeView.prototype, name, {
      get(this: NodeView) {
        // A menu asks every page for one key, which must not parse every record or fetch every item.
        const index = NodeView.indexOf(this)
        if (rare && typeof index === 'number' && !others.has(index)) return rare[0]
        return NodeView.read(this, name, isOwnKey)
      },
    })
  }
  return SiteNodeView
}
