// Corrects what a reader made of the source by what the old site published.
import { sep } from 'node:path'
import { languageTag } from '../../../core/languages/language-tag.ts'
import { decodeSegment, pathToUrl } from '../../../core/urls/paths.ts'
import { type Entry, isPublic, type Job, type OldSite } from '../old-site.ts'
import type { OldFolder } from '../read/old-folder.ts'
import { urlFrom } from '../read/values.ts'
import { isBlank, NOT_IMPORTED } from './fixed-text.ts'
import type { Published } from './index.ts'
import { addTermUrls, fillBlankPages } from './lists.ts'
import { baseOf, ERROR_PAGE, isListUrl, type OldPage, oldPagesOf, type Proof, urlKey } from './old-pages.ts'
import { pairUp } from './pair.ts'
import { addListedFiles, addUnpaired, completeMadePages, reportListTexts } from './unpaired.ts'

export function applyPublished(site: OldSite, published: Published, job: Job): Proof {
  const { name, built } = published
  const base = baseOf(published, site)
  const located = { ...published, base }
  if (built && !published.isLive) leaveOutUnpublishedFiles(site, built, base, job)
  const pages = oldPagesOf(published, base)
  const keys = site.taxonomies.map(({ key }) => key)
  const isList = (url: string): boolean => isListUrl(url, keys)
  fillBlankPages(site, isList)
  addListedFiles(site, located, job)
  const files = new Set(site.files.map(({ url }) => urlKey(url)))
  const shown = new Set(pages.map(({ url }) => urlKey(url)))
  const known = new Set(
    [
      ...site.redirects.map(([from]) => from),
      // If a page's own URL was not published, what was taken for its alias may be its true URL.
      ...site.entries.flatMap(({ isDraft, url, aliases }) =>
        isDraft || !shown.has(urlKey(url)) ? [] : aliases,
      ),
    ].map(urlKey),
  )
  const urls = new Set(site.entries.map(({ url }) => urlKey(url)))
  const wanted = pages.filter(
    ({ url, redirect }) =>
      !redirect && (urls.has(urlKey(url)) || !(files.has(urlKey(url)) || known.has(urlKey(url)))),
  )
  // `/a` and `/a/` are one page here, so a second one would need a URL that the old site never had.
  const open = [...new Map(wanted.map((page) => [page.url.replace(/\/$/, ''), page])).values()]
  const pairs = pairUp(site.entries, open, isList)
  if (!pairs.some(({ page }) => page.url !== '/') && site.entries.length > 3)
    throw new Error(
      `No URL of ${name} belongs to a page of this site, so all would be drafts. Is it another site's?`,
    )

  const proof: Proof = {
    name,
    pages,
    pageOf: new Map(),
    lists: new Set(),
    orphans: new Set(),
    missing: new Set(),
  }
  const clashes = new Map<Entry, string>()
  for (const { entry, page, isSure, isExact, rivals = [] } of pairs) {
    for (const rival of rivals)
      clashes.set(rival, `"${entry.source}" has ${page.url} too. Check which one the old site showed`)
    // The old site's editor would not work here, and Selvedge has its own at that URL.
    const isEditor = urlKey(page.url) === '/admin' && /(netlify|decap|sveltia).cms/.test(entry.body())
    if (isEditor || page.isLocked) Object.assign(entry, { isDraft: true, needsProof: false, isForAll: false })
    if (entry.needsProof) entry.isDraft = false
    if (isExact && entry.isForAll && wasPublic(page, published, site)) publish(entry, site, name, job)
    proof.pageOf.set(entry, page)
    entry.guess = isSure ? undefined : 'Its name is only similar.'
    move(site, entry, page)
    if (!isPublic(entry, site)) {
      proof.missing.add(page)
      job.notes.add(entry.source, `${page.url} has no page, since its source is not public.`, entry.line)
    }
  }
  completeMadePages(site, located, proof, job)
  const isUnused = (entry: Entry): boolean =>
    !proof.pageOf.has(entry) &&
    (entry.source === '' || Boolean(entry.isCode && entry.needsProof && entry.isDraft))
  for (const { source } of site.entries.filter(isUnused)) if (source) job.notes.add(source, NOT_IMPORTED)
  site.entries = site.entries.filter((entry) => !isUnused(entry))
  keepErrorPage(site, published, job)
  for (const entry of site.entries.filter((entry) => !proof.pageOf.has(entry) && isPublic(entry, site))) {
    if (ERROR_PAGE.test(entry.url)) continue
    entry.isDraft = true
    const reason = clashes.get(entry) ?? `${name} does not have it`
    job.notes.add(entry.source, `This is a draft, since ${reason}.`, entry.line)
  }
  const drafts = new Set(site.entries.filter(({ isDraft }) => isDraft).map(({ url }) => urlKey(url)))
  for (const { url, isDraft } of site.entries) if (!isDraft) drafts.delete(urlKey(url))
  site.menu = site.menu.filter(({ url }) => !drafts.has(urlKey(url)))

  const paired = new Set(proof.pageOf.values())
  const unpaired = open.filter((page) => !paired.has(page))
  for (const page of unpaired) {
    // A page that nobody translated redirects to its original.
    const [, first = '', rest = ''] = /^\/([^/]+)(.*)/.exec(page.url) ?? []
    const isFallback = site.languages.includes(languageTag(first) ?? '') && urls.has(urlKey(rest))
    if (isList(page.url) || page.url === '/' || isFallback) proof.lists.add(page)
  }
  addUnpaired(
    site,
    unpaired.filter((page) => !proof.lists.has(page)),
    located,
    proof,
    job,
  )
  reportListTexts(proof, job)
  addTermUrls(site, [...proof.lists])
  for (const url of published.indexes) site.redirects.push([url, urlFrom(url)])
  for (const page of pages) {
    const { url, redirect } = page
    const to = redirect && URL.parse(redirect, (site.origin ?? 'http://localhost') + url)
    const isOwn =
      to && (to.origin === site.origin || to.origin === published.origin || to.hostname === 'localhost')
    if (to && /^https?:$/.test(to.protocol) && !/\/page\/1\W*(html)?$/.test(url))
      site.redirects.push([url, isOwn ? urlFrom(decodeSegment(to.pathname)) + to.hash : to.href])
    else if (to) proof.lists.add(page)
  }
  return proof
}

/** Whether there is proof enough to overrule a source that holds its page back. */
function wasPublic({ isListed, file }: OldPage, { isLocal, built }: Published, site: OldSite): boolean {
  // A development build has drafts too, and a built folder may have a page that was withdrawn.
  if (!isListed || isLocal) return false
  if (built) return file !== undefined
  return !site.hasOwnSitemap && !site.files.some(({ url }) => /sitemap[^/]*\.xml$/.test(url))
}

function publish(entry: Entry, site: OldSite, name: string, { notes }: Job): void {
  // Hugo lists a section even if the section's own text is a draft.
  if (entry.isDraft && entry.kind === 'list') entry.body = () => ''
  if (entry.isDraft)
    notes.add(entry.source, `This is held back in its source. It is published, since ${name} has it.`)
  entry.isDraft = false
  if (isPublic(entry, site)) return
  const { date } = entry
  // A day earlier is in the past in every time zone.
  entry.date = new Date(Date.parse(site.folder?.dayOf(entry.source) ?? '') - 86_400_000)
    .toISOString()
    .slice(0, 10)
  notes.add(entry.source, `${name} has this already, so its date is now ${entry.date}, and not ${date}.`)
}

/** Gives an entry its true URL, with what was worked out from the wrong one. */
function move(site: OldSite, entry: Entry, { url, isListed }: OldPage): void {
  const from = entry.url
  if (from === url) return
  // Most hosts serve `about.html` at `/about` too.
  if (url === `${from}.html` && !isListed) {
    entry.aliases.push(url)
    return
  }
  entry.url = url
  entry.aliases = entry.aliases.filter((alias) => alias !== url)
  if (urlKey(from) === urlKey(url) && !url.endsWith('.html') && !from.endsWith('.html')) return
  site.moved.set(from, url)
  if (entry.guid && urlKey(entry.guid) === (site.origin ?? '') + urlKey(pathToUrl(from)))
    entry.guid = (site.origin ?? '') + pathToUrl(url)
  for (const file of site.files)
    if (file.owner === entry && file.url.startsWith(`${urlKey(from)}/`))
      file.url = urlKey(url) + file.url.slice(urlKey(from).length)
  for (const item of site.menu) if (item.url === from) item.url = url
  for (const redirect of site.redirects) if (redirect[1] === from) redirect[1] = url
}

/** Such a file still comes along beside a page that shows it. */
function leaveOutUnpublishedFiles(site: OldSite, built: OldFolder, base: string, { notes }: Job): void {
  const { folder, findSource } = site
  const isOutput = ({ source }: { source: string }): boolean =>
    folder !== undefined && folder.root !== built.root && folder.path(source).startsWith(built.root + sep)
  site.entries = site.entries.filter((entry) => !isOutput(entry))
  const left = new Map<string, string>()
  site.files = site.files.filter((file) => {
    const { source, url, owner } = file
    if (isOutput(file)) return false
    if (owner || !folder || built.first(url, url.slice(base.length), url.replace(/^\/[^/]+/, ''))) return true
    left.set(url, source)
    notes.add(source, 'Not published, since the built folder does not have it.')
    return false
  })
  site.findSource = (reference) => left.get(reference) ?? findSource?.(reference)
}

/** If a sitemap names the error page, its text becomes that of the new one. */
function keepErrorPage(site: OldSite, { name, listed }: Published, { notes }: Job): void {
  const isNotFound = (url: string): boolean => ERROR_PAGE.exec(url)?.[1] === '404'
  const url = listed.find(isNotFound)
  if (!url) return
  const entry = site.entries.find(
    (entry) => isNotFound(entry.url) && !entry.isDraft && !isBlank(entry.body()),
  )
  if (entry)
    Object.assign(entry, { kind: 'page', url: '/404', place: '404', aliases: [] }).fields.noindex = true
  notes.add(entry?.source ?? name, `${url} is the error page, so it answers with the status 404.`)
}
