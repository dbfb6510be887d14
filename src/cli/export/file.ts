// One stored post as a Markdown file.
import { dump } from 'js-yaml'
import type { Post } from '../../server/store/posts.ts'

/** Says which post a file came from. It is a comment, so that no template sees it. */
export const ORIGIN_LINE = /^# Exported from stored post ([\da-f]+)\r?\n/m

export interface Extras {
  guid: string | undefined
  aliases: string[]
  /** For a file outside the folder that would give it its path. */
  permalink?: string
  /** The one that the original's file has. */
  translationKey?: unknown
}

export function fileTextOf(post: Post, { guid, aliases, permalink, translationKey }: Extras): string {
  const { id, title, slug, date, updated, summary, tags, draft, cover, content } = post
  const fields = {
    title,
    slug,
    permalink,
    translationKey,
    date: date !== null && new Date(date).toISOString(),
    updated: updated !== null && new Date(updated).toISOString(),
    summary,
    tags: tags.length > 0 && tags,
    cover,
    aliases: aliases.length > 0 && aliases,
    guid,
    draft,
  }
  // A translated file would be a draft because its original is.
  const ownState = post.translationOf === null ? {} : { draft }
  // A stored post shows HTML as text, and a file would run it.
  const asStored = content.includes('<') ? { rawHtml: false } : {}
  const frontMatter = dump(
    {
      ...Object.fromEntries(Object.entries(fields).filter(([, value]) => value)),
      ...ownState,
      ...post.fields,
      ...asStored,
    },
    { lineWidth: -1 },
  )
  return `---\n# Exported from stored post ${id}\n${frontMatter}---\n${content}`
}
