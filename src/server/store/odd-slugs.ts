import { nothingYet } from './errors.ts'

// Word for word the condition of an index, so that no other post is read.
const ODD_SLUGS =
  "SELECT slug FROM selvedge_posts WHERE deleted = 0 AND (slug GLOB '*[^a-z0-9._-]*' OR slug GLOB '*.html')"

/** The slugs that have a capital or end in `.html`, whether or not their posts are public. */
export async function readOddSlugs(db: D1Database): Promise<string[]> {
  const found = await db.prepare(ODD_SLUGS).all<{ slug: string }>().catch(nothingYet)
  // SQLite knows the case of ASCII only.
  return (found?.results ?? [])
    .map(({ slug }) => slug)
    .filter((slug) => slug !== slug.toLowerCase() || slug.endsWith('.html'))
}
