// Where an upload is used. Nothing keeps an index of that, so it is searched for when someone asks.

import type { Context } from 'hono'
import { type BodyVolume, type Catalog, type PageRecord, recordAt } from '../../core/posts/catalog.ts'
import { linkTo } from '../../core/urls/paths.ts'
import { postsOf } from '../api/context.ts'
import type { SiteEnv } from '../env.ts'
import { privateAsset } from '../http/private-asset.ts'
import { siteOf } from '../site.ts'
import { listPeople } from '../store/people/people.ts'
import { findListed } from '../store/posts.ts'
import { entriesMentioning, type Upload } from '../store/uploads.ts'

const MOST_USES = 50
/** Of the free plan's 50 subrequests. */
const MOST_FETCHES = 40

export interface Use {
  title: string
  url: string | null
  /** Of a stored entry. */
  id: string | null
  /** The file that mentions the upload. */
  file: string | null
}

export async function usesOf<Env extends SiteEnv>(c: Context<Env>, { picture }: Upload): Promise<Use[]> {
  const { catalog, settings } = siteOf(c).bundle
  const posts = await postsOf(c)
  const [sight, people, stored, files] = await Promise.all([
    posts.writer.sight(),
    listPeople(posts.db),
    entriesMentioning(posts.db, picture.src, MOST_USES).then((ids) => findListed(posts.db, ids)),
    filesMentioning(c.env.ASSETS, catalog, picture.src),
  ])
  const shared = [
    { title: "The site's settings", file: 'templates/site.yaml', value: settings.site },
    { title: "The site's data", file: 'templates/data/', value: settings.data },
  ].filter(({ value }) => JSON.stringify(value ?? null).includes(picture.src))
  if (bodyAssets(catalog).length > MOST_FETCHES)
    shared.push({
      title: 'Perhaps older files, which are too many to search',
      file: 'templates/pages/',
      value: {},
    })
  return [
    ...shared.map(({ title, file }) => ({ title, url: null, id: null, file })),
    ...people
      .filter((person) => person.picture === picture.src)
      .map(({ name }) => ({ title: `The picture of ${name}`, url: '/admin/people', id: null, file: null })),
    ...stored
      .filter(sight.hasPost)
      .map((post) => ({ title: post.title, url: posts.urlOf(post), id: post.id, file: null })),
    ...files.filter(sight.hasFile).map(({ path, title = path, source = null }) => ({
      title,
      url: linkTo(path, settings.trailingSlash),
      id: null,
      file: source,
    })),
  ].slice(0, MOST_USES)
}

function bodyAssets({ bodyFiles, bodyVolumes = [] }: Catalog): BodyVolume[] {
  return bodyVolumes.length > 0
    ? bodyVolumes.map(([name, ...place]) => [`volumes/${name}`, ...place])
    : bodyFiles.map((name, index) => [`bodies/${name}`, index, [0]])
}

/** In their front matter or in their Markdown. */
async function filesMentioning(assets: Fetcher, catalog: Catalog, url: string): Promise<PageRecord[]> {
  const mentions: [file: number, offset: number][] = []
  for (const [name, first, starts] of bodyAssets(catalog).slice(0, MOST_FETCHES)) {
    const response = await privateAsset(assets, name)
    // One character for each byte, so that offsets carry over.
    const text = new TextDecoder('latin1').decode(await response.arrayBuffer())
    for (let at = text.indexOf(url); at !== -1; at = text.indexOf(url, at + 1)) {
      const index = starts.findLastIndex((start) => start <= at)
      mentions.push([first + index, at - (starts[index] ?? 0)])
    }
  }
  const isInBody = ({ body }: PageRecord): boolean =>
    Array.isArray(body) && mentions.some(([file, at]) => file === body[0] && at >= body[1] && at < body[2])
  return catalog.records.flatMap((text, index) =>
    text.includes(url) || (mentions.length > 0 && isInBody(recordAt(catalog, index)))
      ? recordAt(catalog, index)
      : [],
  )
}
