import { existsSync, readFileSync } from 'node:fs'
import { type SearchedFields, searchedText } from '../../../core/search/document.ts'
import type { SearchIndex } from '../../../core/search/shards.ts'
import type { Tokenizer } from '../../../core/search/tokenizer.ts'
import { PRIVATE_PREFIX } from '../../../core/urls/paths.ts'
import type { BuildContext, OutputFile } from '../../context.ts'
import { digest, writeIfChanged } from '../../files.ts'
import { packageFingerprint } from '../../package.ts'
import type { Sources } from '../../read/index.ts'
import { isListable, type Page } from '../../read/pages/page.ts'
import { cachePath, readCached } from '../../remembered.ts'
import type { Bodies } from '../bodies.ts'
import { privateFile } from '../carried.ts'
import { Corpus, type Tokenized } from './corpus.ts'
import { loadTokenizer } from './modules.ts'
import { writeShards } from './shards.ts'
import { constantText } from './template-text.ts'

const FOLDER = `${PRIVATE_PREFIX}/search`

type AssetNames = Omit<SearchIndex, 'pages'>

interface Searched {
  page: Page
  /** In the catalog. */
  index: number
  lang: string
  fields: SearchedFields
  /** Of a page with no body. */
  text?: string
  key: string
}

/** Indexes the site's files into private assets, if it has a search page. */
export async function indexForSearch(
  context: BuildContext,
  sources: Sources,
  bodies: Bodies,
): Promise<{ index?: SearchIndex; files: OutputFile[] }> {
  const sizes = sources.pages.flatMap(({ searchResults }, index) =>
    searchResults ? [[index, searchResults]] : [],
  )
  if (sizes.length === 0) return { files: [] }
  const pages: SearchIndex['pages'] = Object.fromEntries(sizes)
  const searched = searchedPages(sources)
  const key = digest(
    JSON.stringify([
      sources.pages.length,
      searched.map(({ index, page, key }) => [index, page.meta.path, key]),
    ]),
  )

  const ledger = cachePath(context.root, `search-${context.mode}.json`)
  const last = readCached<{ key: string; names: AssetNames }>(ledger)
  if (last?.key === key) {
    const files = [last.names.lengths, last.names.texts, ...last.names.shards.flat()].map((name) => {
      const path = `${FOLDER}/${name}`
      return { path, contentAddressed: true, copyOf: privateFile(context, path) }
    })
    if (files.every(({ copyOf }) => existsSync(copyOf))) return { index: { pages, ...last.names }, files }
  }
  const { names, files } = await writeIndex(context, searched, sources.pages.length, bodies)
  writeIfChanged(ledger, JSON.stringify({ key, names }))
  return { index: { pages, ...names }, files }
}

/** Scheduled and guarded pages are among them. The Worker leaves those out, since only it can tell. */
function searchedPages({ pages, config }: Sources): Searched[] {
  const version = packageFingerprint()
  return pages.flatMap((page, index) => {
    const {
      title,
      summary,
      isExcerpt,
      tags,
      draft,
      noindex,
      unlisted,
      lang = config.settings.lang,
    } = page.meta
    if (draft || noindex || unlisted || !isListable(page)) return []
    const fields = { title, summary, isExcerpt, tags }
    const text = page.markdown ? undefined : page.template && constantText(page.template)
    const key = digest(JSON.stringify([version, lang, fields, text, page.markdown?.facts.hash]))
    return { page, index, lang, fields, text, key }
  })
}

async function writeIndex(
  context: BuildContext,
  searched: Searched[],
  catalogSize: number,
  bodies: Bodies,
): Promise<{ names: AssetNames; files: OutputFile[] }> {
  const corpus = new Corpus(cachePath(context.root, `search-${context.mode}.bin`))
  const bodyOf = bodyReader(bodies)
  const tokenizers = new Map<string, Tokenizer>()
  const tokenized = new Map<number, Tokenized>()
  const lengths: Record<string, number[]> = {}
  const texts: Record<string, string> = {}
  for (const { page, index, lang, fields, text, key } of searched) {
    const tokenizer = tokenizers.get(lang) ?? (await loadTokenizer(lang))
    tokenizers.set(lang, tokenizer)
    const entry = corpus.add(key, tokenizer, fields, () => text ?? searchedText(bodyOf(page)))
    tokenized.set(index, entry)
    lengths[lang] ??= new Array(catalogSize).fill(0)
    lengths[lang][index] = entry[0]
    if (text) texts[page.meta.path] = text
  }
  corpus.save()

  const files = new Map<string, OutputFile>()
  const add = (contents: string | Uint8Array): string => {
    const name = digest(contents)
    files.set(name, { path: `${FOLDER}/${name}`, contentAddressed: true, contents })
    return name
  }
  const names: AssetNames = {
    lengths: add(JSON.stringify(lengths)),
    texts: add(JSON.stringify(texts)),
    shards: writeShards(corpus, tokenized).map(([weights, positions]) => [add(weights), add(positions)]),
  }
  return { names, files: [...files.values()] }
}

function bodyReader({ locations, files }: Bodies): (page: Page) => string {
  return (page) => {
    const [index = -1, start, end] = locations.get(page) ?? []
    const file = files[index]
    if (!file) return ''
    const bytes = 'contents' in file ? file.contents : readFileSync(file.copyOf)
    return (Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes)).toString('utf8', start, end)
  }
}
