import type { FileTag } from '../../../core/posts/catalog.ts'
import { newestFirst } from '../../../core/posts/catalog.ts'
import { tagKey } from '../../../core/posts/tags.ts'
import type { Page } from './page.ts'
import { isPost } from './page.ts'

/** Posts first, newest first. */
export function inCatalogOrder(pages: Page[]): Page[] {
  const posts = pages
    .filter(isPost)
    .map((page) => ({ page, date: page.meta.date ?? 0, path: page.meta.path }))
  return [...posts.sort(newestFirst).map(({ page }) => page), ...pages.filter((page) => !isPost(page))]
}

export function indexTags(pages: Page[]): FileTag[] {
  const tags = new Map<string, FileTag>()
  for (const [index, page] of pages.entries()) {
    for (const name of isPost(page) ? (page.meta.tags ?? []) : []) {
      const key = tagKey(name)
      const tag = tags.get(key) ?? { key, name, posts: [] }
      tags.set(key, tag)
      tag.posts.push(index)
      // A tag is spelled as its oldest post spells it, so a new post never renames it.
      tag.name = name
    }
  }
  return [...tags.values()]
}
