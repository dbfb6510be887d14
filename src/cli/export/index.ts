import { existsSync } from 'node:fs'
import { join, posix, relative, resolve, sep } from 'node:path'
import { Diagnostics, formatWithCode } from '../../compiler/diagnostics/diagnostics.ts'
import { writeAtomically } from '../../compiler/files.ts'
import { checkSite } from '../../compiler/index.ts'
import { PAGES } from '../../compiler/read/pages/page.ts'
import { patternUnder, postPath } from '../../core/posts/post-path.ts'
import { mediaKey } from '../../core/urls/media.ts'
import { open } from '../../server/store/database.ts'
import { catchUp, historyOf, isHeldByAnother, styleOf } from '../../server/store/history.ts'
import { listPosts, listRevisions, type Post, slugsOf } from '../../server/store/posts.ts'
import { settingsOf } from '../support/settings.ts'
import { type StorageOptions, withStorage } from '../support/storage.ts'
import { type ExistingPage, earlierExportOf, existingPages } from './existing.ts'
import { fileNamesOf, fileTextOf, ORIGIN_LINE, relinkUploads } from './file.ts'

interface Export {
  root: string
  folder: string
  isAmongPages: boolean
  pattern: string
  pages: ExistingPage[]
  db: D1Database
  bucket: R2Bucket
}

/** Writes each stored post as a Markdown page, with its images beside it. It overwrites nothing. */
export async function exportPosts(options: StorageOptions, directory?: string): Promise<void> {
  const { root } = options
  const settings = settingsOf(root)
  const { postsPath } = settings
  const named = directory ?? posix.join(PAGES, postsPath)
  const [folder, pagesFolder] = [resolve(root, named), resolve(root, PAGES)]
  const isAmongPages = (folder + sep).startsWith(pagesFolder + sep)
  const pages = isAmongPages ? existingPages(pagesFolder, '/') : existingPages(folder, postsPath)
  const pattern = patternUnder(postsPath)
  const written = new Set<string>()
  let skipped = 0
  await withStorage(options, ['DB', 'MEDIA'], async ({ DB: db, MEDIA: bucket }) => {
    await catchUp(await open(db), styleOf(settings))
    for await (const post of allPosts(db)) {
      const file = await exportPost(post, { root, folder, isAmongPages, pattern, pages, db, bucket })
      if (file) written.add(nameIn(root, file))
      else skipped++
    }
  })
  console.log(
    `Wrote ${written.size} of the ${options.remote ? 'deployed' : 'local'} site's posts to ${named}.`,
  )
  if (skipped > 0)
    console.log(`Skipped ${skipped} that have a file already. To get them all, name an empty folder.`)
  if (!options.remote && written.size + skipped === 0)
    console.log("For the deployed site's posts, add --remote.")
  if (isAmongPages && written.size > 0) await tellOfMistakes(root, written)
}

/** Gives the file, if it wrote one. */
async function exportPost(post: Post, job: Export): Promise<string | undefined> {
  const { root, folder, pattern, pages, db } = job
  const path = postPath(pattern, post)
  const history = await historyOf(db, post, Date.now())
  const guid = history.feedId
  const past = {
    guid,
    paths: (await slugsOf(db, post.id)).map((slug) => postPath(pattern, { ...post, slug })),
    titles: (await listRevisions(db, post.id)).map(({ title }) => title),
  }
  const earlier = earlierExportOf(post, past, pages)
  const ownerOf = (wanted: string): ExistingPage | undefined =>
    pages.find((page) => page !== earlier && page.paths.includes(wanted))
  const owner = ownerOf(path)
  if (!earlier && (owner || (post.shadowed && job.isAmongPages))) {
    console.warn(
      `The post "${post.slug}" is left out: ${path} belongs to ${owner ? nameIn(root, owner.file) : 'the site'}.`,
    )
    return undefined
  }

  const aliases: string[] = []
  for (const old of new Set(history.paths.map((visit) => visit.path))) {
    if (old !== path && !ownerOf(old) && !(await isHeldByAnother(db, post.id, old, pattern)))
      aliases.push(old)
  }
  const content = await relinkUploads(post.content, async (name) =>
    earlier || (await saveImage(name, post, job)) ? `images/${name}` : undefined,
  )
  const text = fileTextOf({ ...post, content }, { guid, aliases: aliases.sort() })
  if (earlier) {
    if (essenceOf(earlier.text) !== essenceOf(text))
      console.warn(
        `${nameIn(root, earlier.file)} differs from the stored post "${post.slug}", and is left as it is.`,
      )
    return undefined
  }
  const file = fileNamesOf(post)
    .map((name) => join(folder, name))
    .find((candidate) => !existsSync(candidate))
  if (file) writeAtomically(file, text)
  return file
}

/** Without what only tells a post from others, and what depends on whether the bucket had an image. */
function essenceOf(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(ORIGIN_LINE, '')
    .replace(/^guid: .*\n/m, '')
    .replace(/\/media\/(?=[\da-f]{20}\.)/g, 'images/')
}

async function saveImage(name: string, { slug }: Post, { folder, bucket }: Export): Promise<boolean> {
  const file = join(folder, 'images', name)
  if (existsSync(file)) return true
  const object = await bucket.get(mediaKey(name))
  if (object) writeAtomically(file, new Uint8Array(await object.arrayBuffer()))
  else console.warn(`The post "${slug}" names /media/${name}, which the bucket does not have.`)
  return object !== null
}

async function* allPosts(db: D1Database): AsyncGenerator<Post> {
  let cursor: string | undefined
  do {
    const { posts, next } = await listPosts(db, { deleted: false, limit: 50, cursor, withContent: true })
    yield* posts
    cursor = next ?? undefined
  } while (cursor)
}

/** A stored post's links are never checked, and a file's are, so the next build may object to what was fine. */
async function tellOfMistakes(root: string, written: Set<string>): Promise<void> {
  const diagnostics = new Diagnostics()
  await checkSite({ root, mode: 'production', diagnostics })
  const found = diagnostics.all.filter(
    ({ severity, place }) => severity === 'error' || written.has(place.file),
  )
  for (const diagnostic of found) console.warn(`\n${formatWithCode(diagnostic)}`)
  if (diagnostics.hasErrors) console.warn('\nThe site will not build until the errors above are mended.')
}

function nameIn(root: string, file: string): string {
  return relative(root, file).replaceAll(sep, '/')
}
