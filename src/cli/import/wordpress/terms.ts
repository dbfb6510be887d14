import { decodeSegment } from '../../../core/urls/paths.ts'
import type { OldSite, Values } from '../old-site.ts'
import { urlFrom } from '../read/values.ts'
import { decodeEntities } from './body.ts'
import type { Export, Item, Texts } from './export-file.ts'

const BASES = { tags: 'tag', categories: 'category', authors: 'author' }
type Key = keyof typeof BASES

/** Posts' tags, categories and authors, and where the page of each was. */
export class Terms {
  readonly #base: string
  readonly #categories: Map<string | undefined, Texts>
  readonly #authors: Texts[]
  /** By name. Two categories may share one, under different parents. */
  readonly #paths: Record<Key, Map<string, Set<string>>> = {
    tags: new Map(),
    categories: new Map(),
    authors: new Map(),
  }

  constructor({ categories, authors }: Export, base: string) {
    this.#base = base
    this.#categories = new Map(categories.map((category) => [category.category_nicename, category]))
    this.#authors = authors
  }

  of({ terms, fields }: Item): Values {
    const found: Partial<Record<Key, string[]>> = {}
    const add = (key: Key, written: string, path: string): void => {
      const name = decodeEntities(written)
      found[key] = [...new Set([...(found[key] ?? []), name])]
      this.#paths[key].set(name, (this.#paths[key].get(name) ?? new Set<string>()).add(decodeSegment(path)))
    }
    for (const { taxonomy, slug, name } of terms) {
      if (/^(post_)?tag$/.test(taxonomy)) add('tags', name, slug)
      // A category's page also listed the posts of those below it.
      const lineage = taxonomy === 'category' ? this.#lineage(slug, name) : []
      for (const [index, category] of lineage.entries())
        add(
          'categories',
          category.name,
          lineage
            .slice(0, index + 1)
            .map((each) => each.slug)
            .join('/'),
        )
    }
    const login = fields['dc:creator'] ?? ''
    const author = this.#authors.find(({ author_login }) => author_login === login)
    // A login is often an e-mail address, and so is the name that defaults to it.
    const names = [
      author?.author_display_name,
      `${author?.author_first_name ?? ''} ${author?.author_last_name ?? ''}`.trim(),
      login,
    ]
    const name = names.find((text) => text && !text.includes('@'))
    if (name) add('authors', name, (login.includes('@') ? name : login).toLowerCase().replace(/[\s.]+/g, '-'))
    return { ...found, author: name }
  }

  addTo(site: OldSite): void {
    for (const [key, folder] of Object.entries(BASES)) {
      const paths = this.#paths[key as Key]
      const urlOf = (path: string | undefined): string => urlFrom(this.#base, folder, path ?? '', '')
      site.taxonomies.push({
        key,
        pattern: urlFrom(this.#base, folder, '[term]'),
        urlsOf: (name) => [...(paths.get(name) ?? [])].map(urlOf),
      })
    }
  }

  #lineage(slug: string, name: string): { slug: string; name: string }[] {
    const lineage = [{ slug, name }]
    let parent = this.#categories.get(this.#categories.get(slug)?.category_parent)
    for (; parent && lineage.length < 20; parent = this.#categories.get(parent.category_parent))
      lineage.unshift({ slug: parent.category_nicename ?? '', name: parent.cat_name ?? '' })
    return lineage
  }
}
