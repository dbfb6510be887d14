import { isRemote, pathToUrl } from '../../../core/urls/paths.ts'
import { isImage, type LocalFiles } from '../local-files.ts'
import type { Page } from './page.ts'

/** Finds the images in front matter, and rewrites a path such as `cover: ./pier.jpg` so that it holds on any page. */
export function resolveOwnImages(page: Page, files: LocalFiles): void {
  const origin = { file: page.file, path: page.meta.path }
  const resolve = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(resolve)
    if (typeof value === 'object' && value !== null)
      return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, resolve(inner)]))
    const local = typeof value === 'string' && isImage(value) && !isRemote(value) && files.find(value, origin)
    if (!local) return value
    page.ownImages = [...(page.ownImages ?? []), local]
    return pathToUrl(local.path)
  }
  page.meta.own = resolve(page.meta.own) as Record<string, unknown>
}
