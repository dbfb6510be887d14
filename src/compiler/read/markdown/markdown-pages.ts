import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { titleFrom } from '../../../core/urls/paths.ts'
import { readCache, stampOf, stampOfSource, writeCache } from '../../cache.ts'
import type { BuildContext } from '../../context.ts'
import { digest, isFile, readSource } from '../../files.ts'
import { unloadableInBody } from '../../links/unloadable.ts'
import { packageFingerprint } from '../../package.ts'
import { exportedFrom } from '../pages/meta/exported.ts'
import { FROM_GIT } from '../pages/meta/keys.ts'
import type { PageMeta } from '../pages/meta/page-meta.ts'
import { metaFromName, readMeta } from '../pages/meta/read-meta.ts'
import { type Markdown, type MarkdownFacts, PAGES, type Page, type RenderedBody } from '../pages/page.ts'
import { readPageFile } from '../pages/page-file.ts'
import { fenceExpander, mayExpandFence } from './fences/index.ts'
import { type RenderJob, RenderThreads } from './render-threads.ts'

const CACHE = 'markdown.json'

type Remembered = [stamp: string, meta: PageMeta, facts: MarkdownFacts]

interface Read {
  page: Page
  hasMistakes: boolean
}

interface Cache {
  /** Another build of Selvedge, or other settings, may render differently. */
  builder: string
  pages: Record<string, Remembered>
}

/** Reads Markdown pages, rendering only those that changed since the last build. */
export async function readMarkdownPages(context: BuildContext, files: string[]): Promise<Page[]> {
  const builder = packageFingerprint() + JSON.stringify(context.dialect)
  const before = readCache<Cache>(context, CACHE)
  const remembered = before?.builder === builder ? before.pages : {}
  const cache: Cache = { builder, pages: {} }
  const stamps = files.map((file) => stampOfSource(context, file) + context.conventions?.stampOf(file))
  const isKnown = files.map((file, index) => {
    const known = remembered[file]
    return known !== undefined && known[0] === stamps[index] && hasSameCode(context, known[2])
  })
  const fresh = await readAll(
    context,
    files.filter((_, index) => !isKnown[index]),
  )
  const pages: Page[] = []
  let hasNews = false

  for (const [index, file] of files.entries()) {
    const known = isKnown[index] && remembered[file]
    if (known) {
      cache.pages[file] = known
      // A copy, since later phases change it and the cache may outlive this build.
      pages.push({ file, meta: { ...known[1] }, markdown: { facts: known[2] } })
      continue
    }
    const { page, hasMistakes } = fresh.get(file) ?? {}
    if (page) pages.push(page)
    // A page with something to report is read again, so that it is reported again.
    if (page?.markdown && !hasMistakes) {
      cache.pages[file] = [stamps[index] ?? '', { ...page.meta }, page.markdown.facts]
      hasNews = true
    }
  }
  if (hasNews) writeCache(context, CACHE, cache)
  return pages
}

function hasSameCode({ root, memory }: BuildContext, { codeFiles }: MarkdownFacts): boolean {
  for (const file in codeFiles) {
    const path = join(root, file)
    if (stampOf(path) !== codeFiles[file]) return false
    memory?.codeFiles.add(path).add(realpathSync(path))
  }
  return true
}

/** The rendered body of a page whose facts were remembered. */
export async function renderAgain(context: BuildContext, page: Page): Promise<Markdown | undefined> {
  const markdown = (await readAll(context, [page.file])).get(page.file)?.page.markdown
  return markdown && withCheckedFacts(page, markdown)
}

/**
 * A newly rendered body for a page that has been checked. Its other facts stay as the checks left them, with the
 * wikilinks looked up. So the next build can also tell what has changed since.
 */
export function withCheckedFacts(page: Page, markdown: Markdown): Markdown {
  const { hash, bytes, textHash, bodyStart } = markdown.facts
  return { ...markdown, facts: { ...(page.markdown ?? markdown).facts, hash, bytes, textHash, bodyStart } }
}

/** A page's text, without its front matter. */
export function markdownOf(context: BuildContext, { file, markdown }: Page): string {
  const text = readSource(context, file)?.text ?? ''
  return text.slice(markdown?.facts.bodyStart).replace(/^\n+/, '')
}

/** A file's body as it is now. Undefined if it has a mistake, or its front matter is not as it was last read. */
export async function readWithSameMeta(context: BuildContext, file: string): Promise<Markdown | undefined> {
  const [, before] = readCache<Cache>(context, CACHE)?.pages[file] ?? []
  // A date from git can change with any save.
  if (before?.updated === FROM_GIT.time || !isFile(join(context.root, file))) return undefined
  const { page, hasMistakes } = (await readAll(context, [file])).get(file) ?? {}
  return !hasMistakes && JSON.stringify(page?.meta) === JSON.stringify(before) ? page?.markdown : undefined
}

async function readAll(context: BuildContext, files: string[]): Promise<Map<string, Read>> {
  const { diagnostics, dialect } = context
  const threads = new RenderThreads(files.length)
  const all = new Map<string, Read>()
  const jobs: [Read, RenderJob][] = []
  const finish = async ([read, job]: [Read, RenderJob], rendered?: RenderedBody): Promise<void> => {
    const { file, meta } = read.page
    const mistakes = diagnostics.count
    const body = rendered ?? (await renderHere(context, file, job))
    body.facts.textHash = textHash(job[0])
    read.page = withBody(file, meta, body)
    read.hasMistakes ||= diagnostics.count > mistakes
  }
  let bodies: Map<number, RenderedBody>
  try {
    for (const file of files) {
      const mistakes = diagnostics.count
      const source = readSource(context, file)
      const head = source && readMeta(context, source)
      const meta = head ? head.meta : metaFromName(context, file)
      if (!meta) continue
      const read = { page: { file, meta }, hasMistakes: diagnostics.count > mistakes }
      all.set(file, read)
      if (!source || !head) continue
      meta.exportedFrom = exportedFrom(source.text.slice(0, head.bodyStart))
      const job: RenderJob = [
        source.text,
        head.bodyStart,
        meta.rawHtml,
        dialect && { ...dialect, lang: meta.lang ?? dialect.lang },
      ]
      if (!mayExpandFence(source.text)) threads.offer(jobs.length, job)
      jobs.push([read, job])
    }
    for (const [index, job] of [...jobs.entries()].reverse()) if (threads.claim(index)) await finish(job)
  } finally {
    bodies = await threads.finish()
  }
  for (const [index, job] of jobs.entries()) if (!job[0].page.markdown) await finish(job, bodies.get(index))
  return all
}

async function renderHere(
  context: BuildContext,
  file: string,
  [text, bodyStart, allowsHtml, dialect]: RenderJob,
): Promise<RenderedBody> {
  const { renderMarkdown } = await import('./render-markdown.ts')
  const codeFiles = {}
  const expandFence = fenceExpander(context, { file, text }, bodyStart, codeFiles)
  const body = await renderMarkdown(text, bodyStart, allowsHtml, dialect && { ...dialect, expandFence })
  if (Object.keys(codeFiles).length > 0) body.facts.codeFiles = codeFiles
  return body
}

export function textHash(text: string): string {
  return digest(text).slice(0, 12)
}

export function withBody(
  file: string,
  meta: PageMeta,
  { heading, excerpt, ...markdown }: RenderedBody,
): Page {
  const languages = meta.lang ? [meta.lang] : []
  meta.title ??= heading || titleFrom(readPageFile(file.slice(PAGES.length + 1), languages).name ?? 'Home')
  // A translation may yet take a date from its original.
  if ((meta.date !== undefined || meta.lang) && meta.summary === undefined)
    Object.assign(meta, { summary: excerpt, isExcerpt: true })
  markdown.facts.unloadable = unloadableInBody(markdown.html)
  return { file, meta, markdown }
}
