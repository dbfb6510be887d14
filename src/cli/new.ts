import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { posix } from 'node:path'
import { listFiles } from '../compiler/files.ts'
import { PAGES } from '../compiler/read/pages/page.ts'
import { readPageFile } from '../compiler/read/pages/page-file.ts'
import { joinPath, slugify } from '../core/urls/paths.ts'
import { settingsOf } from './support/settings.ts'

export function newPost(title: string, isDraft: boolean): void {
  if (title.trim() === '') throw new Error('Give the post a title: selvedge new "Title"')
  if (!existsSync(PAGES)) throw new Error(`There is no ${PAGES} here. Run this in the site's folder.`)
  const folder = posix.join(PAGES, settingsOf(process.cwd()).postsPath)
  const slug = slugify(Array.from(title).slice(0, 60).join('')) || 'post'
  const rival = listFiles(folder).find(
    (name) =>
      /\.(md|markdown|html)$/i.test(name) &&
      joinPath(readPageFile(name).parent, readPageFile(name).name ?? '') === `/${slug}`,
  )
  if (rival) throw new Error(`${posix.join(folder, rival)} has that URL already. Choose another title.`)

  // The time is given, in UTC, so that the post is neither scheduled nor behind an earlier one of today.
  const now = new Date().toISOString()
  const file = posix.join(folder, `${now.slice(0, 10)}-${slug}.md`)
  const lines = [
    `title: ${JSON.stringify(title.trim())}`,
    `date: ${now.slice(0, 10)} ${now.slice(11, 19)}`,
    'tags: []',
    ...(isDraft ? ['draft: true'] : []),
  ]
  mkdirSync(folder, { recursive: true })
  writeFileSync(file, `---\n${lines.join('\n')}\n---\n\n`, { flag: 'wx' })
  console.log(`Wrote ${file}`)
}
