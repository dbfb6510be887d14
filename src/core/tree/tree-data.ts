/** The page tree as the build writes it, for a site whose templates read it. */
export interface TreeData {
  /** Each language's list of `TreeEntry`, with '' for the first. They stay JSON until a render needs them. */
  entries: Record<string, string>
  /** Every key of the author's that one of these pages has. */
  ownKeys: string[]
  /** The keys that few pages set: what the rest have, and the indexes in the catalog of those few. */
  rareKeys: Record<string, [usual: false | null, others: number[]]>
}

/** What the tree adds to `page`. The compiler knows their shapes from its tree-shapes.ts. */
export const TREE_NAMES = ['parent', 'children', 'ancestors', 'section', 'before', 'after', 'source'] as const

export type TreeName = (typeof TREE_NAMES)[number]

/** What a node has from its page, besides a title, a URL and the author's own keys. */
export const PAGE_NAMES =
  'summary description updated slug draft noindex readingTime tags body markdown card'.split(' ')
