// With --download, the pages that a sitemap lists are fetched from its host, and stand in for a built folder.
import { existsSync, mkdirSync } from 'node:fs'
import { join, posix } from 'node:path'
import { pathToUrl } from '../../../core/urls/paths.ts'
import type { Job, OldSite } from '../old-site.ts'
import { OldFolder } from '../read/old-folder.ts'
import { downloadAll } from '../wordpress/download.ts'
import type { Published } from './index.ts'
import { urlKey } from './old-pages.ts'

const FILE = /\.(html?|json|txt|xml|ics|csv|pdf|css|js|webmanifest)$/i

export async function downloadPages(published: Published, site: OldSite, job: Job): Promise<Published> {
  const folder = join(job.scratch, 'live')
  mkdirSync(folder)
  const known = new Set(site.files.map(({ url }) => url))
  const urls = published.listed.filter((url) => !known.has(url))
  const fileOf = (url: string): string =>
    posix.join('/', url.replaceAll('\\', '/'), FILE.test(url) ? '' : 'index.html')
  await download(new Map(urls.map((url) => [url, join(folder, fileOf(url))])), published, job)
  return { ...published, built: new OldFolder(folder, job.notes, job.root), isLive: true }
}

/** Fetches the images of the pages that were copied. */
export async function downloadImages(published: Published, site: OldSite, job: Job): Promise<void> {
  const wanted = site.files.flatMap(({ url, from }): [string, string][] =>
    typeof from === 'string' && !existsSync(from) ? [[url, from]] : [],
  )
  await download(new Map(wanted), published, job)
  site.files = site.files.filter(({ from }) => typeof from !== 'string' || existsSync(from))
}

async function download(paths: Map<string, string>, { name }: Published, { notes }: Job): Promise<void> {
  const { origin } = new URL(name)
  const failures = await downloadAll(
    new Map([...paths].map(([url, path]) => [origin + pathToUrl(url), path])),
    // Anything else may be another host, or a login page.
    (from, to) => to.host === from.host && urlKey(to.pathname) === urlKey(from.pathname),
  )
  for (const [url, reason] of failures) notes.add(name, `${url} was not downloaded: ${reason}.`)
}
