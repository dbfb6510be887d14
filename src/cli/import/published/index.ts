// Reads what the old site really published, from its built folder or its sitemap.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { getElementsByTagName, textContent } from 'domutils'
import { parseDocument } from 'htmlparser2'
import { isFile, isFolder } from '../../../compiler/files.ts'
import { decodeText } from '../../../compiler/read/formats/decode.ts'
import { decodeSegment } from '../../../core/urls/paths.ts'
import type { Job, OldSite } from '../old-site.ts'
import { OldFolder } from '../read/old-folder.ts'
import { commonest, urlFrom } from '../read/values.ts'

export interface Published {
  /** As the author gave it. */
  name: string
  /** The paths in the sitemap. A built folder may have none. */
  listed: string[]
  /** Those that it spells with `index.html`. */
  indexes: string[]
  origin?: string
  /** Whether its address is that of a development server. */
  isLocal: boolean
  built?: OldFolder
  /** Whether `built` has only what was downloaded. */
  isLive?: boolean
}

/** The sitemap protocol's own limits. */
const MAX_SITEMAP_BYTES = 50 * 1024 * 1024
const MAX_SITEMAPS = 1000
const SITEMAPS = ['sitemap.xml', 'sitemap-index.xml', 'sitemap_index.xml', 'sitemap-0.xml']
const BUILT_FOLDERS = ['_site', 'dist', 'build', 'site', 'public', 'docs', '../_site', '../public']

export async function readPublished(name: string, { notes, root }: Job): Promise<Published> {
  if (!isFolder(name)) {
    const urls = await readSitemap(name)
    if (urls.length === 0)
      throw new Error(`${name} lists no URL. --urls takes a sitemap, a URL on each line, or a built folder.`)
    const paths = pathsOf(urls)
    return { name, ...paths, origin: paths.origin ?? (isAddress(name) ? new URL(name).origin : undefined) }
  }
  const built = new OldFolder(name, notes, root)
  if (!built.list().some((file) => /\.html?$/.test(file)))
    throw new Error(`${name} has no .html file, so it is not a built site.`)
  const sitemap = built.first(...SITEMAPS)
  // The folder's pages are the proof. Its sitemap only adds to them, so a broken one does no harm.
  const urls = sitemap ? await readSitemap(built.path(sitemap)).catch(() => []) : []
  return { name, built, ...pathsOf(urls) }
}

function pathsOf(urls: string[]): Pick<Published, 'listed' | 'indexes' | 'origin' | 'isLocal'> {
  const parsed = urls.flatMap((url) => URL.parse(url, 'http://localhost') ?? [])
  const origin = commonest(parsed.map((url) => url.origin))
  const isLocal = /\/\/(localhost|127\.|0\.0\.0\.0)/.test(origin ?? '')
  return {
    listed: [...new Set(parsed.map(({ pathname }) => urlFrom(decodeSegment(pathname).normalize('NFC'))))],
    indexes: parsed
      .map(({ pathname }) => decodeSegment(pathname))
      .filter((path) => /\/index\.html?$/.test(path)),
    origin: isLocal ? undefined : origin,
    // A list of bare paths has no address.
    isLocal: isLocal && urls.some(isAddress),
  }
}

/** The sitemaps that an index names are read from where the index is: its folder, or its host. */
async function readSitemap(place: string, seen = new Set<string>()): Promise<string[]> {
  if (seen.has(place)) return []
  if (seen.add(place).size > MAX_SITEMAPS) throw new Error(`More than ${MAX_SITEMAPS} sitemaps are named.`)
  const text = await textAt(place)
  if (!/^\s*</.test(text)) return text.match(/(?<=^[ \t]*)(https?:\/)?\/.*\S|(?<=^[ \t]*)\//gm) ?? []
  const kind = /<(?:\w+:)?(urlset|sitemapindex)\b/.exec(text)?.[1]
  if (kind && !new RegExp(`</(\\w+:)?${kind}\\s*>|<${kind}[^<>]*/>`).test(text))
    throw new Error(`${place} breaks off, so URLs may be missing. Save it again.`)
  const isLocation = (tag: string): boolean => /^(?!image:|video:)(\w+:)?loc$/.test(tag)
  const urls = getElementsByTagName(isLocation, parseDocument(text, { xmlMode: true })).map((element) =>
    textContent(element).trim(),
  )
  if (kind !== 'sitemapindex') return urls
  const all: string[][] = []
  for (const url of urls) all.push(await readSitemap(besideIndex(place, url), seen))
  return all.flat()
}

function besideIndex(index: string, url: string): string {
  const { pathname = '', search = '' } = URL.parse(url, 'http://localhost') ?? {}
  if (isAddress(index)) return new URL(index).origin + pathname + search
  const parts = pathname.split('/')
  const found = parts
    .map((_, at) => join(dirname(index), ...parts.slice(at)))
    .find((path) => path !== index && isFile(path))
  if (found) return found
  throw new Error(
    `${index} names ${url}. Save that beside it as ${pathname.slice(1)}, or give the sitemap's address.`,
  )
}

export const isAddress = (place: string): boolean => /^https?:\/\//.test(place)

async function textAt(place: string): Promise<string> {
  if (!isAddress(place) && !existsSync(place)) throw new Error(`There is no ${place}.`)
  try {
    const bytes = isAddress(place) ? await download(place) : readFileSync(place)
    const isPacked = bytes[0] === 0x1f && bytes[1] === 0x8b
    return decodeText(isPacked ? gunzipSync(bytes, { maxOutputLength: MAX_SITEMAP_BYTES }) : bytes)
  } catch (error) {
    const { cause, message } = error as Error
    throw new Error(`${place} cannot be read: ${cause instanceof Error ? cause.message : message}`)
  }
}

async function download(url: string): Promise<Buffer> {
  const response = await fetch(url, { signal: AbortSignal.timeout(60_000) })
  if (!response.ok) throw new Error(`the answer was ${response.status}.`)
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of response.body ?? []) {
    size += chunk.length
    if (size > MAX_SITEMAP_BYTES) throw new Error('it is larger than 50 MiB.')
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

/** A folder near the source that has a home page, and that is not a part of the source. */
export function builtFolderOf({ folder, files, entries }: OldSite, { root }: Job): string | undefined {
  const sources = new Set([...files, ...entries].map(({ source }) => source))
  const found = BUILT_FOLDERS.find(
    (name) => folder && isFile(folder.path(`${name}/index.html`)) && !sources.has(`${name}/index.html`),
  )
  return found && folder && relative(root, folder.path(found))
}
