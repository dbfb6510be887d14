import { open } from './database.ts'

export interface NamedPost {
  slug: string
  title: string
  date: number | null
  draft: number
}

/** Slugs have an index, while a search by title reads every row. */
export async function postsNamed(
  db: D1Database,
  column: 'slug' | 'title',
  names: string[],
): Promise<NamedPost[]> {
  const test = column === 'slug' ? 'slug' : 'title COLLATE NOCASE'
  // Left to itself, SQLite reads every post that is not deleted.
  const index = column === 'slug' ? 'INDEXED BY selvedge_posts_by_slug' : ''
  const statement = (await open(db)).prepare(
    `SELECT slug, title, draft, iif(is_dated, date, NULL) AS date FROM selvedge_posts ${index}
     WHERE deleted = 0 AND ${test} IN (SELECT value FROM json_each(?)) LIMIT 5000`,
  )
  return (await statement.bind(JSON.stringify(names)).all<NamedPost>()).results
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
