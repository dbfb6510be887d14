// Pages that code or a layout made. With a list of URLs, they keep their URL and the words that their source has.
import { posix } from 'node:path'
import { titleFrom } from '../../../core/urls/paths.ts'
import { type Entry, type Job, listEntry, type OldSite } from '../old-site.ts'
import { wordsIn } from '../read/words.ts'
import { htmlToMarkdown } from '../wordpress/to-markdown.ts'
import { readBuiltPage } from './built-page.ts'

export const NOT_IMPORTED = 'Not imported. This page is code: write it again as a template.'
/** With fewer words a page would be a stub, and a list would only gain a heading. */
const MIN_WORDS = { page: 3, post: 3, list: 20 }

/** Adds a page that is published if the old site had its URL. */
export function addCodePage(
  site: OldSite,
  source: string,
  url: string,
  { title, html }: { title?: string; html: string },
  job: Job,
): void {
  const name = title ?? (readBuiltPage(html).title || titleFrom(posix.basename(url, '.html')) || site.title)
  const blank: Entry = { ...listEntry(url, '', name), source, kind: 'page', isDraft: true, needsProof: true }
  const page = withFixedText(blank, html, job)
  if (page.isCode) site.entries.push(page)
  else job.notes.add(source, NOT_IMPORTED)
}

/** Gives an entry the words of some markup as its text, if there are enough. */
export function withFixedText(entry: Entry, html: string | undefined, { options }: Job): Entry {
  if (!html || !options.urls) return entry
  const page = readBuiltPage(html)
  const text = htmlToMarkdown(page.html(page.title !== entry.fields.title))
  const words = wordsIn(text.replace(/\]\(.*?\)|<.*?>/g, ' ')).length
  return words < MIN_WORDS[entry.kind] ? entry : { ...entry, format: 'md', isCode: true, body: () => text }
}

/** A template without its tags, in Go, EJS, Handlebars and their like. */
export function withoutTags(template: string): string {
  return template
    .replace(/\{\{[\s\S]*?\}\}+|<%[\s\S]*?%>/g, '')
    .replace(/<(img|a)\b[^<>]*\s(src|href)=""[^<>]*>/g, '')
}

export function isBlank(text: string): boolean {
  return text.replace(/<(?!img|iframe|video|%)[^<>]*>/g, '').trim() === ''
}
