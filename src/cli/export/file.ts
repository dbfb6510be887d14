// One stored post as a Markdown file.
import { dump } from 'js-yaml'
import { isoDay } from '../../core/dates.ts'
import { createMarkdownRenderer } from '../../core/markdown/render.ts'
import { slugify } from '../../core/urls/paths.ts'
import type { Post } from '../../server/store/posts.ts'

/** Says which post a file came from. It is a comment, so that no template sees it. */
export const ORIGIN_LINE = /^# Exported from stored post ([\da-f]+)\r?\n/m

const UPLOAD = /\/media\/([\da-f]{20}\.[a-z]+)/g

export interface Extras {
  guid: string | undefined
  aliases: string[]
}

export function fileTextOf(post: Post, { guid, aliases }: Extras): string {
  const { id, title, slug, date, updated, summary, tags, draft, content } = post
  const fields = {
    title,
    slug,
    date: date !== null && new Date(date).toISOString(),
    updated: updated !== null && new Date(updated).toISOString(),
    summary,
    tags: tags.length > 0 && tags,
    aliases: aliases.length > 0 && aliases,
    guid,
    draft,
  }
  // A stored post shows HTML as text, and a file would run it.
  const asStored = content.includes('<') ? { rawHtml: false } : {}
  const frontMatter = dump(
    { ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value)), ...asStored },
    { lineWidth: -1 },
  )
  return `---\n# Exported from stored post ${id}\n${frontMatter}---\n${content}`
}

/** The front matter holds the slug, so a name only has to be safe. The second is for when the first is taken. */
export function fileNamesOf({ id, slug, date }: Post): string[] {
  // A date in the name would be the post's date.
  const stem = `${date === null ? 'draft' : isoDay(date)}-${slugify(Array.from(slug).slice(0, 50).join(''))}`
  return [`${stem}.md`, `${stem}-${id}.md`]
}

/** Replaces the uploads that the Markdown links or shows, and leaves the same URL alone in code and in prose. */
export async function relinkUploads(
  content: string,
  relink: (name: string) => Promise<string | undefined>,
): Promise<string> {
  if (content.search(UPLOAD) === -1) return content
  // Each mention gets its offset for a name, and the renderer says which of them are destinations.
  const numbered = content.replace(UPLOAD, (_, __, offset) => `/media/at-${offset}-`)
  const { references } = createMarkdownRenderer({ highlight: () => undefined })(numbered)
  const offsets = new Set(references.map(({ url }) => Number(/^\/media\/at-(\d+)-([?#]|$)/.exec(url)?.[1])))
  const links = new Map<string, string | undefined>()
  for (const { 1: name = '', index } of content.matchAll(UPLOAD)) {
    if (offsets.has(index) && !links.has(name)) links.set(name, await relink(name))
  }
  return content.replace(UPLOAD, (url, name, offset) => (offsets.has(offset) && links.get(name)) || url)
}
