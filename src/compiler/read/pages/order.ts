import { newestFirst } from '../../../core/posts/catalog.ts'
import { isPost, type Page } from './page.ts'

/** Posts first, newest first. */
export function inCatalogOrder(pages: Page[]): Page[] {
  const posts = pages
    .filter(isPost)
    .map((page) => ({ page, date: page.meta.date ?? 0, path: page.meta.path }))
  return [...posts.sort(newestFirst).map(({ page }) => page), ...pages.filter((page) => !isPost(page))]
}
