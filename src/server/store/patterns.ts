import { type PostState, postPath, publicFrom, type Slugged } from '../../core/posts/post-path.ts'
import { linkTo } from '../../core/urls/paths.ts'
import { isReserved } from '../../core/urls/router.ts'

/** A pattern that the site's stored posts have had. A change of pattern is one row here, and none of theirs. */
export interface PatternUse {
  pattern: string
  /** When it was last replaced. Null while it is in use. */
  until: number | null
  isFirst: number
  trailingSlash: number
}

export const PATTERNS =
  'SELECT pattern, until, is_first AS isFirst, trailing_slash AS trailingSlash FROM selvedge_patterns'

export interface PublicPath {
  path: string
  /** The last moment at which the post was there. Of the posts that have had a path, the last keeps it. */
  until: number
}

/** The paths at which a post has been public since its last save. */
export function pathsSinceSave(
  post: PostState & Slugged & { savedAt: number },
  patterns: PatternUse[],
  now: number,
): PublicPath[] {
  const from = publicFrom(post)
  return patterns
    .filter(({ until }) => (until === null ? from <= now : Math.max(from, post.savedAt) < until))
    .map(({ pattern, until }) => ({ path: postPath(pattern, post), until: until ?? now }))
    .filter(({ path }) => !isReserved(path))
}

/** The feed id of a post that was saved before ids were stored: its URL, as the site spelled it then. */
export function impliedFeedId(post: Slugged & { date: number | null }, patterns: PatternUse[]): string {
  const first = firstOf(patterns)
  return linkTo(postPath(first.pattern, post), first.trailingSlash === 1)
}

export function firstOf(patterns: PatternUse[]): PatternUse {
  const first = patterns.find(({ isFirst }) => isFirst)
  if (!first) throw new Error('The table selvedge_patterns has lost its first row.')
  return first
}
