import { open } from './database.ts'

export interface NamedPost {
  slug: string
  title: string
  date: number | null
  draft: number
}

const NAMED = 'SELECT slug, title, draft, iif(is_dated, date, NULL) AS date FROM selvedge_posts'
/** Of one query's names. The others are found only as they are spelled. */
const MOST_LOOSE = 40
/** D1's limit for a pattern. */
const MAX_GLOB_BYTES = 50

export async function postsWithSlugs(db: D1Database, slugs: string[]): Promise<NamedPost[]> {
  // Left to itself, SQLite reads every post that is not deleted.
  const statement = (await open(db)).prepare(`${NAMED} INDEXED BY selvedge_posts_by_slug
    WHERE deleted = 0 AND slug IN (SELECT value FROM json_each(?)) LIMIT 5000`)
  return (await statement.bind(JSON.stringify(slugs)).all<NamedPost>()).results
}

/** Those whose title or slug may be one of the names in another case or punctuation. It reads every row. */
export async function postsLike(db: D1Database, names: string[]): Promise<NamedPost[]> {
  const globs = names.slice(0, MOST_LOOSE).flatMap((name) => globOf(name) ?? [])
  const loose = globs.map(() => "OR slug || ' ' || title GLOB ?").join(' ')
  const statement = (await open(db)).prepare(`${NAMED}
    WHERE deleted = 0 AND (title COLLATE NOCASE IN (SELECT value FROM json_each(?)) ${loose}) LIMIT 5000`)
  return (await statement.bind(JSON.stringify(names), ...globs).all<NamedPost>()).results
}

/** Matches a text that has the name's longest word. SQLite knows the case of ASCII only, so each letter lists its own. */
function globOf(name: string): string | undefined {
  const words =
    name
      .slice(name.lastIndexOf('/') + 1)
      .normalize('NFC')
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? []
  let glob = ''
  for (const letter of words.toSorted((a, b) => b.length - a.length)[0] ?? '') {
    const longer = `${glob}[${[...new Set([letter, letter.toLowerCase(), letter.toUpperCase()])].join('')}]`
    if (new TextEncoder().encode(`*${longer}*`).length > MAX_GLOB_BYTES) break
    glob = longer
  }
  return glob ? `*${glob}*` : undefined
}

/** Oldest first. */
export async function uploadsNamed(
  db: D1Database,
  names: string[],
): Promise<{ name: string; url: string }[]> {
  const statement = (await open(db)).prepare(
    `SELECT name, url FROM selvedge_media
     WHERE name COLLATE NOCASE IN (SELECT value FROM json_each(?)) ORDER BY created_at`,
  )
  return (await statement.bind(JSON.stringify(names)).all<{ name: string; url: string }>()).results
}
