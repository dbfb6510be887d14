// What a deploy means for the stored posts that translate a file.
import { splitSlug } from '../../core/posts/post-path.ts'
import { isRemote, normalizePath, splitLink } from '../../core/urls/paths.ts'
import { RedirectRules } from '../../core/urls/redirect-rules.ts'
import type { Site } from '../site.ts'
import { type Heir, outdate, pairAnew, translationsOfFiles } from '../store/upkeep/derivation.ts'
import { filesOf, inheritedBy, originalOf } from './translations.ts'

/** Pairs them with a file that has moved, and marks those whose file no longer has what they took from it. */
export async function followFiles(site: Site, db: D1Database): Promise<D1PreparedStatement[]> {
  const { settings } = site.bundle
  if (settings.languages.length === 0) return []
  const heirs = await translationsOfFiles(db)
  const placeOf = (path: string | null, { slug }: Heir): string => `${splitSlug(slug).lang} ${path}`
  const taken = new Set(heirs.map((heir) => placeOf(heir.translationOf, heir)))
  const moves: Record<string, string> = {}
  const behind: string[] = []
  for (const heir of heirs) {
    const path = movedOriginal(site, heir)
    if (path !== undefined && !taken.has(placeOf(path, heir))) {
      taken.add(placeOf(path, heir))
      moves[heir.id] = path
    }
    const original = originalOf(site, moves[heir.id] ?? heir.translationOf, [])
    if (original && JSON.stringify(inheritedBy(heir, original, settings)) !== JSON.stringify(heir.inherited))
      behind.push(heir.id)
  }
  return [...pairAnew(db, moves), ...outdate(db, behind)]
}

/** The page that the original's path now redirects to, unless a file is that page in the post's language. */
function movedOriginal(site: Site, { translationOf, slug }: Heir): string | undefined {
  if (translationOf === null || originalOf(site, translationOf, [])) return undefined
  const [target] = site.router.resolve(translationOf)
  const rules = new RedirectRules({ redirectPatterns: site.bundle.routes.redirectPatterns })
  const to = (target?.kind === 'redirect' ? target : rules.byPattern(translationOf))?.to
  const files = to === undefined || isRemote(to) ? [] : filesOf(site, normalizePath(splitLink(to)[0]))
  if (files.some(({ lang = null }) => lang === splitSlug(slug).lang)) return undefined
  return files[0]?.original ?? files[0]?.path
}
