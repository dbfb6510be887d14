// A Markdown file of the site, as the entry that would replace it.

import * as v from 'valibot'
import type { Origin } from '../../../core/entries/edits.ts'
import { BLANK_POST, IN_FIELDS, type PostFields } from '../../../core/entries/stored.ts'
import type { FileSource, SourceIndex } from '../../../core/markdown/kept.ts'
import { type PageRecord, parentOf, recordAt } from '../../../core/posts/catalog.ts'
import { shardOf } from '../../../core/search/shards.ts'
import type { Settings, SiteData } from '../../../core/site-data.ts'
import { decodeSegment, isWithin, normalizePath } from '../../../core/urls/paths.ts'
import { privateAsset } from '../../http/private-asset.ts'
import { Refusal } from '../../http/problem.ts'
import type { PublishingSite } from '../deployment.ts'
import { OwnFields, refuseField } from '../own-fields.ts'

export function isEditable(record: PageRecord): boolean {
  return record.hashes !== undefined
}

/** The file's page at exactly this path. */
export function fileAt(
  { router, bundle }: Pick<PublishingSite, 'router' | 'bundle'>,
  path: string,
): PageRecord | undefined {
  const index = router.fileAt(path)
  return index === undefined ? undefined : recordAt(bundle.catalog, index)
}

/** The nearest folder above a file that entries can be stored in. */
export function folderOfFile(record: PageRecord, { folders }: Settings): string {
  const parent = parentOf(record)
  return Object.keys(folders).reduce(
    (nearest, folder) => (isWithin(parent, folder) && folder.length > nearest.length ? folder : nearest),
    '/',
  )
}

export function editableAt(site: PublishingSite, path: string): PageRecord {
  const file = fileAt(site, path.startsWith('/') ? normalizePath(path) : '')
  if (!file)
    throw new Refusal(404, `No file of the site has the path ${path}.`, {
      errors: [{ field: 'replaces', message: "must be the path of a page in the site's files" }],
    })
  if (!isEditable(file))
    throw refuseField({
      field: 'replaces',
      message: `cannot be a template or a row of data. Change ${file.source} instead`,
    })
  return file
}

/** All but its text. A key that the API would refuse is left out, and so stays as the file has it. */
export function fieldsOfFile(file: PageRecord, settings: Settings): PostFields {
  const builtIn = IN_FIELDS.flatMap(([name]) =>
    Reflect.get(file, name) === undefined ? [] : [[name, Reflect.get(file, name)]],
  )
  const { cover, ...own } = { ...file.own, ...Object.fromEntries(builtIn) }
  const fields: Record<string, unknown> = {}
  for (const [key, value] of Object.entries(own))
    if (value !== null && v.is(OwnFields, { ...fields, [key]: value })) fields[key] = value
  const folder = folderOfFile(file, settings)
  return {
    ...BLANK_POST,
    title: file.title ?? '',
    content: '',
    slug: decodeSegment(file.path.slice(file.path.lastIndexOf('/') + 1)) || 'index',
    date: file.date ?? 0,
    summary: file.isExcerpt ? null : (file.summary ?? null),
    tags: file.tags ?? [],
    draft: file.draft ?? false,
    cover: typeof cover === 'string' && /^(\/|https?:)/.test(cover) ? cover : null,
    fields,
    lang: file.lang ?? null,
    folder: folder === settings.postsPath ? null : folder,
    type: file.date === undefined ? 'page' : 'post',
    replaces: file.path,
  }
}

export function originOf(file: PageRecord, settings: Settings): Origin {
  const { title, summary, tags, cover, fields, date } = fieldsOfFile(file, settings)
  return {
    file: file.source ?? '',
    hash: textHashOf(file),
    start: { title, summary, tags, cover, fields, date },
  }
}

export function textHashOf(file: PageRecord | undefined): string {
  return file?.hashes?.split(' ')[0] ?? ''
}

/** Undefined if no Markdown file has this path. */
export async function readFileSource(
  { catalog }: SiteData,
  assets: Fetcher,
  path: string,
): Promise<FileSource | undefined> {
  const { sourceFiles = [] } = catalog
  if (sourceFiles.length === 0) return undefined
  const name = sourceFiles[shardOf(path, sourceFiles.length)]
  const response = await privateAsset(assets, `sources/${name}`)
  const asset = await response.text()
  const start = asset.indexOf('\n') + 1
  const found = (JSON.parse(asset.slice(0, start)) as SourceIndex)[path]
  if (!found) return undefined
  const { range, ...rest } = found
  return { ...rest, text: asset.slice(start).slice(...range) }
}
