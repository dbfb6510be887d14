import { pathToUrl } from './paths.ts'
import type { Router } from './router.ts'

/** The paths that name what a normalized path shows. Middleware on any one of them stands before it. */
export function addressesOf(path: string, router: Router): string[] {
  const paths = new Set([path])
  for (const target of router.resolve(path)) {
    // A later page of a list is that list, as are its feeds, and an index file is its folder.
    if (target.kind === 'page') paths.add(target.basePath)
    if (target.kind === 'generated' && target.feed?.list) paths.add(target.feed.list.basePath)
    if (target.kind === 'file') paths.add(path.replace(/\/index\.html$/, '') || '/')
  }
  const spellings = [...paths].flatMap((plain) => [plain, pathToUrl(plain)])
  return [...new Set(spellings.flatMap((plain) => (plain === '/' ? plain : [plain, `${plain}/`])))]
}
