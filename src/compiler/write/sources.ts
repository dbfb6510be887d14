// The sources of Markdown pages, as private assets for the editor.

import { existsSync } from 'node:fs'
import { type FileSource, type SourceIndex, TAG } from '../../core/markdown/kept.ts'
import type { RenderedMarkdown } from '../../core/markdown/references.ts'
import { shardOf } from '../../core/search/shards.ts'
import { PRIVATE_PREFIX } from '../../core/urls/paths.ts'
import type { BuildContext, OutputFile } from '../context.ts'
import { digest } from '../files.ts'
import { packageFingerprint } from '../package.ts'
import { mayExpandFence } from '../read/markdown/fences/index.ts'
import { markdownOf, renderAgain } from '../read/markdown/markdown-pages.ts'
import { hasParameters, isErrorPage, type Markdown, type Page } from '../read/pages/page.ts'
import { privateFile } from './inlined-assets.ts'

const PAGES_A_FILE = 24

export interface PackedSources {
  /** Each page's `hashes`: see `PageRecord`. */
  hashes: Map<Page, string>
  names: string[]
  files: OutputFile[]
}

/** A page's path decides its asset, and their number is a power of two. So an edit changes one of them. */
export async function packEditable(context: BuildContext, all: Page[]): Promise<PackedSources> {
  const pages = all.filter(
    (page) => page.markdown?.facts.textHash && !hasParameters(page) && !isErrorPage(page),
  )
  const hashes = new Map(pages.map((page) => [page, hashesOf(page)]))
  const count = pages.length && 2 ** Math.max(0, Math.ceil(Math.log2(pages.length / PAGES_A_FILE)))
  const shards = Map.groupBy(pages, ({ meta }) => shardOf(meta.path, count))
  // Another build of Selvedge may have written these files in another form.
  const builder = packageFingerprint()
  const names: string[] = []
  const files = new Map<string, OutputFile>()
  for (let shard = 0; shard < count; shard++) {
    const members = shards.get(shard) ?? []
    const name = digest(builder, members.map((page) => page.meta.path + hashes.get(page)).join())
    const path = `${PRIVATE_PREFIX}/sources/${name}`
    const copyOf = privateFile(context, path)
    const contents = existsSync(copyOf) ? { copyOf } : { contents: await shardText(context, members) }
    names.push(name)
    files.set(path, { path, contentAddressed: true, ...contents })
  }
  return { hashes, names, files: [...files.values()] }
}

function hashesOf({ markdown, meta, urls }: Page): string {
  const { title, summary, tags, own, unlisted, noindex, naming } = meta
  const listed = JSON.stringify([title, summary, tags, own, unlisted, noindex, naming.parent])
  const rest = digest(markdown?.facts.hash ?? '', JSON.stringify(urls), listed)
  return `${markdown?.facts.textHash} ${rest.slice(0, 8)}`
}

async function shardText(context: BuildContext, pages: Page[]): Promise<Buffer> {
  const index: SourceIndex = {}
  let texts = ''
  for (const page of pages) {
    const kept = page.markdown?.kept ?? (await keptAgain(context, page))
    const { text = '', fences = {}, html = [] } = kept ?? {}
    const tags = html.length > 0 ? await tagsIn(html) : {}
    const start = texts.length
    texts += text.replace(/^\n+/, '')
    index[page.meta.path] = { range: [start, texts.length], urls: page.urls ?? {}, fences, tags }
    if (page.markdown) page.markdown.kept = undefined
  }
  return Buffer.from(`${JSON.stringify(index)}\n${texts}`)
}

/** Rendering is needed only to find HTML and code from elsewhere. */
async function keptAgain(context: BuildContext, page: Page): Promise<Markdown['kept']> {
  const text = markdownOf(context, page)
  const isPlain = !text.includes('<') && !mayExpandFence(text)
  return isPlain ? { text, fences: {}, html: [] } : (await renderAgain(context, page))?.kept
}

async function tagsIn(html: string[]): Promise<FileSource['tags']> {
  const { rawHtml } = await import('../read/markdown/raw-html.ts')
  // Which image comes first is decided when the edited text is rendered.
  const result: RenderedMarkdown = {
    html: '',
    references: [],
    ids: [],
    excerpt: '',
    readingTime: 1,
    hasImage: true,
  }
  const tags = html.flatMap((part) => part.match(TAG) ?? [])
  return Object.fromEntries(tags.map((tag) => [tag, [rawHtml(tag, 0, result), result.references.splice(0)]]))
}
