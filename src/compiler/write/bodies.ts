import { existsSync, readFileSync } from 'node:fs'
import { fillGaps } from '../../core/markdown/references.ts'
import type { BodyLocation, BodyVolume } from '../../core/posts/catalog.ts'
import { shardOf } from '../../core/search/shards.ts'
import type { SiteData } from '../../core/site-data.ts'
import { PRIVATE_PREFIX } from '../../core/urls/paths.ts'
import { readCache, writeCache } from '../cache.ts'
import type { BuildContext, OutputFile } from '../context.ts'
import { digest } from '../files.ts'
import type { Sources } from '../read/index.ts'
import { markdownOf, renderAgain } from '../read/markdown/markdown-pages.ts'
import type { Page } from '../read/pages/page.ts'
import { joinIntoVolumes, type SizedFile } from './body-volumes.ts'
import { privateFile } from './inlined-assets.ts'
import { itemTexts, packDataFiles } from './items.ts'

const FOLDER = `${PRIVATE_PREFIX}/bodies`
const INDEX = 'bodies.json'
const PAGES_A_FILE = 12
/** An item is far smaller than a post. */
const ITEMS_A_FILE = 48
const MAX_FILE_BYTES = 256 * 1024

/** Where the last build put each page's body, by the page's file. */
type Index = Record<string, [key: string, name: string, start: number, end: number]>

export interface Bodies {
  locations: Map<Page, BodyLocation>
  /** Of each page's Markdown source. Absent unless a template reads it. */
  sources?: Map<Page, BodyLocation>
  /** Of each page from data: where its item is, and its words for search. */
  items: Map<Page, { location: BodyLocation; words: string }>
  fetchedData: SiteData['fetchedData']
  names: string[]
  volumes: BodyVolume[]
  files: OutputFile[]
}

/**
 * Packs rendered Markdown into private assets, neighbours in time together. That keeps a large site far
 * below the limit on files, and lets a feed read its twenty posts with two or three fetches.
 */
export async function packBodies(
  context: BuildContext,
  site: Sources,
  fillings: Map<Page, string[]>,
  withSources = false,
): Promise<Bodies> {
  const before = readCache<Index>(context, INDEX) ?? {}
  const index: Index = {}
  const locations = new Map<Page, BodyLocation>()
  const names: string[] = []
  const packed: SizedFile[] = []
  const keyOf = (page: Page): string => [page.markdown?.facts.hash, ...(fillings.get(page) ?? [])].join('\0')
  const writtenAt = (name: string): string => privateFile(context, `${FOLDER}/${name}`)

  /** An unchanged body is read back from the file that the last build put it in. */
  const htmlOf = async (page: Page): Promise<string> => {
    const [key, name = '', start, end] = before[page.file] ?? []
    if (key === keyOf(page) && existsSync(writtenAt(name)))
      return readFileSync(writtenAt(name)).toString('utf8', start, end)
    if (page.markdown?.html === undefined) page.markdown = await renderAgain(context, page)
    return fillGaps(page.markdown?.html ?? '', fillings.get(page) ?? [])
  }

  for (const pages of partition([...fillings.keys()])) {
    let keys = pages.map(keyOf)
    let name = digest(keys.join('\n'))
    const parts: string[] = []
    if (!existsSync(writtenAt(name))) {
      for (const page of pages) parts.push(await htmlOf(page))
      // A page that was rendered again may have been edited since it was first read, so the name is worked out again.
      keys = pages.map(keyOf)
      name = digest(keys.join('\n'))
    }
    const contents =
      parts.length > 0 ? { contents: Buffer.from(parts.join('')) } : { copyOf: writtenAt(name) }

    let start = 0
    for (const [place, page] of pages.entries()) {
      // Each filling takes the place of a gap of one byte.
      const end = (fillings.get(page) ?? []).reduce(
        (sum, filling) => sum + Buffer.byteLength(filling) - 1,
        start + (page.markdown?.facts.bytes ?? 0),
      )
      locations.set(page, [names.length, start, end])
      index[page.file] = [keys[place] ?? '', name, start, end]
      if (page.markdown) page.markdown.html = undefined
      start = end
    }
    names.push(name)
    packed.push([{ path: `${FOLDER}/${name}`, contentAddressed: true, ...contents }, start])
  }
  writeCache(context, INDEX, index)
  const sources = withSources ? packSources(context, [...fillings.keys()], names, packed) : undefined
  const items = packItems(site, locations, names, packed)
  const { volumes, files } = joinIntoVolumes(context, packed)
  // A data file is large and is read alone, so it is in no volume.
  const fetchedData = packDataFiles(site, (contents) => addJsonFile(contents, names, packed))
  return {
    locations,
    sources,
    items,
    fetchedData,
    names,
    volumes,
    files: [...packed.map(([file]) => file), ...files],
  }
}

/** An item's words for search follow it in its file, and are its entry in `locations`. */
function packItems(
  site: Sources,
  locations: Bodies['locations'],
  names: string[],
  packed: SizedFile[],
): Bodies['items'] {
  const texts = itemTexts(site)
  const items: Bodies['items'] = new Map()
  for (const pages of partition(
    [...texts.keys()],
    ITEMS_A_FILE,
    (page) => texts.get(page)?.json.length ?? 0,
  )) {
    let [contents, end] = ['', 0]
    const append = (text: string): BodyLocation => {
      const start = end
      contents += text
      end += Buffer.byteLength(text)
      return [names.length, start, end]
    }
    for (const page of pages) {
      const { json = '', words = '' } = texts.get(page) ?? {}
      items.set(page, { location: append(json), words })
      locations.set(page, append(words))
    }
    addJsonFile(Buffer.from(contents), names, packed)
  }
  return items
}

function addJsonFile(contents: Buffer, names: string[], packed: SizedFile[]): number {
  const name = digest(contents)
  packed.push([{ path: `${FOLDER}/${name}`, contentAddressed: true, contents }, contents.length])
  return names.push(name) - 1
}

/** A hash of a page's path decides whether a file ends after it. A new post then changes only one file. */
function partition(
  pages: Page[],
  pagesAFile = PAGES_A_FILE,
  sizeOf = ({ markdown }: Page): number => markdown?.facts.bytes ?? 0,
): Page[][] {
  const files: Page[][] = []
  let current: Page[] = []
  let bytes = 0
  for (const page of pages) {
    if (current.length === 0) files.push(current)
    current.push(page)
    bytes += sizeOf(page)
    if (bytes > MAX_FILE_BYTES || shardOf(page.meta.path, pagesAFile) === 0) [current, bytes] = [[], 0]
  }
  return files
}

/** Adds files of Markdown source to `names` and `packed`. They are apart from the bodies, which most pages read without them. */
function packSources(
  context: BuildContext,
  all: Page[],
  names: string[],
  packed: SizedFile[],
): Map<Page, BodyLocation> {
  const locations = new Map<Page, BodyLocation>()
  for (const pages of partition(all)) {
    let size = 0
    const parts = pages.map((page) => {
      const part = Buffer.from(markdownOf(context, page))
      locations.set(page, [names.length, size, size + part.length])
      size += part.length
      return part
    })
    const contents = Buffer.concat(parts)
    const name = digest(...pages.map(({ meta }) => meta.path), contents)
    names.push(name)
    packed.push([{ path: `${FOLDER}/${name}`, contentAddressed: true, contents }, size])
  }
  return locations
}
