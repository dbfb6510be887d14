// `selvedge import`: a reader for each generator makes an `OldSite`, and one writer turns that into this site's files.

import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { setFlagsFromString } from 'node:v8'
import { OUTPUT_DIRECTORY } from '../../compiler/context.ts'
import { ContentError } from '../../compiler/diagnostics/content-error.ts'
import { writeAtomically } from '../../compiler/files.ts'
import { PARTIALS } from '../../compiler/read/pages/page.ts'
import { count } from '../count.ts'
import { Notes } from './notes.ts'
import { type ImportOptions, isPublic, type Job, type OldSite } from './old-site.ts'
import { applyPublished } from './published/apply.ts'
import { builtFolderOf, readPublished } from './published/index.ts'
import { downloadImages, downloadPages } from './published/live.ts'
import type { Proof } from './published/old-pages.ts'
import { verifyUrls } from './published/verify.ts'
import { readOldSite } from './sources.ts'
import { storeComments } from './wordpress/comments.ts'
import { makeItBuild } from './write/check.ts'
import { type Written, writeSite } from './write/index.ts'
import { mergeSettings, SETTINGS } from './write/settings.ts'
import { Target } from './write/target.ts'

const REPORT = `${OUTPUT_DIRECTORY}/import-report.txt`

export async function importSite(sources: string[], options: ImportOptions): Promise<void> {
  // On a large machine V8 lets the heap grow fourfold between collections, and an import makes much garbage.
  setFlagsFromString('--heap-growing-percent=50')
  const root = process.cwd()
  const source = checkedSource(root, sources, options)
  const scratch = mkdtempSync(join(tmpdir(), 'selvedge-import-'))
  const job: Job = { root, scratch, options, notes: new Notes(), partials: new Map() }
  const target = new Target(root, source, options.isDryRun)
  try {
    const listed = options.urls === undefined ? undefined : await readPublished(options.urls, job)
    const [generator, site] = await readOldSite(sources[0] ?? '', { ...job, origin: listed?.origin })
    if (!site.entries.some(({ source }) => source !== ''))
      throw new Error(
        [
          `${source} looks like ${generator}, but no post or page was found in it.`,
          ...job.notes.summary,
        ].join('\n'),
      )
    const isLive = listed && site.folder && options.downloads && !options.isDryRun
    const published = isLive ? await downloadPages(listed, site, job) : listed
    const proof = published && applyPublished(site, published, job)
    if (isLive) await downloadImages(listed, site, job)
    try {
      const written = writeSite(site, target, job, proof)
      const checked = options.isDryRun ? undefined : await makeItBuild(target, written.textBytes, job)
      if (proof) verifyUrls(proof, checked?.destinations, written.redirects, job.notes)
      const comments = await storeComments(written.places, job)
      report(generator, written, target, job, [
        ...(comments ? [comments] : []),
        ...tally(site, written, proof, job),
      ])
      if (checked?.hasErrors)
        throw new Error('The site does not build, because of a mistake above in a file that is yours.')
    } finally {
      target.save()
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}

/** Checks the arguments before anything is read, and returns the source's real path. */
function checkedSource(root: string, [source, ...more]: string[], { permalink }: ImportOptions): string {
  if (!source || more.length > 0) throw new Error('Name one folder or export: selvedge import ../old-blog')
  if (!existsSync(join(root, PARTIALS, 'layout.html')))
    throw new Error(
      `There is no ${PARTIALS}/layout.html here. Run "selvedge init" first, and then this in its folder.`,
    )
  if (
    permalink !== undefined &&
    (!/^\/.*:(slug|title)/.test(permalink) || /:(?!(year|month|day|slug|title|folder)\b)/.test(permalink))
  )
    throw new Error(
      `--permalink takes a path with :slug or :title, and perhaps :year, :month, :day or :folder, not "${permalink}".`,
    )
  const path = existsSync(source) ? realpathSync(source) : resolve(source)
  if (path === realpathSync(root)) throw new Error('The old site must be another folder than this one.')
  try {
    mergeSettings(new Target(root, path, true), {}, new Notes())
  } catch (error) {
    throw error instanceof ContentError ? new Error(`${SETTINGS}: ${error.message}`) : error
  }
  return path
}

/** Names each URL that is a guess, and returns the report's last lines. */
function tally(site: OldSite, { places }: Written, proof: Proof | undefined, job: Job): string[] {
  const shown = places
    .map(({ entry }) => entry)
    .filter((entry) => entry.source !== '' && isPublic(entry, site))
  const guesses = shown.filter(({ guess }) => guess)
  for (const { source, url, guess, line } of guesses)
    job.notes.add(source, `${url} is a guess. ${guess}`, line)
  const sure = shown.filter(({ guess }) => !guess)
  const pages = sure.flatMap((entry) => proof?.pageOf.get(entry) ?? [])
  const proved = pages.filter((page) => !proof?.missing.has(page)).length
  const built = proof ? undefined : builtFolderOf(site, job)
  return [
    built &&
      `${built} looks like the built site. To prove each URL by it, run this again with --urls ${built}`,
    proof &&
      `${proof.name} has ${count(proof.pages.length, 'URL')}. Without a page here: ${proof.missing.size}.`,
    `URLs: ${proved} proved, ${sure.length - pages.length} worked out, ${guesses.length} guessed.`,
  ].flatMap((line) => line || [])
}

function report(
  generator: string,
  { places, files, redirects }: Written,
  { outcomes }: Target,
  { root, notes, options }: Job,
  ending: string[],
): void {
  const shown = places.map(({ entry }) => entry).filter(({ isDraft }) => !isDraft)
  const posts = shown.filter(({ kind }) => kind === 'post').length
  const found = [
    count(posts, 'post'),
    count(shown.length - posts, 'page'),
    count(places.length - shown.length, 'draft'),
    count(files, 'file'),
    count(redirects.write(), 'redirect'),
  ]
  const having = (outcome: string): string[] =>
    [...outcomes].flatMap(([file, had]) => (had === outcome ? file : []))
  if (options.isDryRun) {
    const urls = new Map(
      places.map(({ stem, entry }) => [
        `templates/pages/${stem}`,
        `  ${entry.url}${entry.isDraft ? ' (draft)' : ''}`,
      ]),
    )
    for (const file of having('removed')) console.log(`remove ${file}`)
    for (const file of having('written'))
      console.log(`write  ${file}${urls.get(file.replace(/\.(md|html)$/, '')) ?? ''}`)
    console.log('')
  }
  console.log(`${options.isDryRun ? 'Would import' : 'Imported'} from ${generator}: ${found.join(', ')}.`)
  const kept = having('kept').length
  console.log(
    `${count(having('written').length, 'file')} ${options.isDryRun ? 'to write' : 'written'}, ${having('unchanged').length} already there${kept > 0 ? `, ${kept} left as you have them` : ''}.`,
  )
  const { all, summary } = notes
  if (all.length > 0) console.log(`\nFor you to look at:\n${summary.map((line) => `  ${line}`).join('\n')}`)
  if (!options.isDryRun) {
    writeAtomically(join(root, REPORT), [...all, ...ending].map((line) => `${line}\n`).join(''))
    if (all.some((line) => !summary.includes(line))) console.log(`All ${all.length} are in ${REPORT}.`)
  }
  console.log(`\n${ending.join('\n')}`)
}
