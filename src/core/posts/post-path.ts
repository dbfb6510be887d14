// Where a stored post is, and when. A *pattern* is a path with placeholders, such as `/blog/:slug`.
import { joinPath } from '../urls/paths.ts'

export function patternUnder(postsPath: string): string {
  return joinPath(postsPath, ':slug')
}

export function postPath(pattern: string, { slug }: { slug: string; date: number | null }): string {
  return pattern.replace(/:slug$/, () => slug)
}

/** The slug that a post needs for `pattern` to put it at this path. */
export function slugIn(pattern: string, path: string): string | undefined {
  const slug = path.slice(path.lastIndexOf('/') + 1)
  return slug !== '' && postPath(pattern, { slug, date: null }) === path ? slug : undefined
}

export interface PostState {
  draft: boolean | number
  deleted: boolean | number
  date: number | null
}

/** From when a stored post is public, unless it is saved again. Infinity for never. */
export function publicFrom({ draft, deleted, date }: PostState): number {
  return draft || deleted || date === null ? Number.POSITIVE_INFINITY : date
}

export function isPublicAt(post: PostState, time: number): boolean {
  return publicFrom(post) <= time
}
