// Pages that code or a layout made. With a list of URLs, they keep their URL and the words that their source has.
import { posix } from 'node:path'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { escapeHtml } from '../../../core/html/escape.ts'
import { titleFrom } from '../../../core/urls/paths.ts'
import type { CodePage } from '../astro/code-page.ts'
import { type Entry, type Job, listEntry, type OldSite, type Values } from '../old-site.ts'
import { isHeldBack } from '../read/fields.ts'
import { isNo, plainOf } from '../read/values.ts'
import { wordsIn } from '../read/words.ts'
import { htmlToMarkdown } from '../wordpress/to-markdown.ts'
import { readBuiltPage } from './built-page.ts'

export const NOT_IMPORTED = 'Not imported. This page is code: write it again as a template.'
/** Keys that the starters show. */
export const SHOWN_KEYS = /^(title|description|tags|cover|author|authors|updated)$/
/** With fewer words a page would be a stub, and a list would only gain a heading. */
const MIN_WORDS = { page: 3, post: 3, list: 20 }

/** Adds a page that is published if the old site had its URL. */
export function addCodePage(
  site: OldSite,
  source: string,
  url: string,
  page: CodePage | undefined,
  job: Job,
): void {
  if (!page) {
    job.notes.add(source, NOT_IMPORTED)
    return
  }
  const title =
    page.title ?? (readBuiltPage(page.html).title || titleFrom(posix.basename(url, '.html')) || site.title)
  const blank: Entry = { ...listEntry(url, '', title), source, kind: 'page', isDraft: true, needsProof: true }
  site.entries.push({ ...withFixedText(blank, page.html, job), isCode: true })
}

/** Gives an entry the words of some markup as its text, if there are enough. */
export function withFixedText(entry: Entry, html: string | undefined, { options }: Job): Entry {
  if (!html || !options.urls) return entry
  const page = readBuiltPage(html)
  const text = htmlToMarkdown(page.html(page.title !== entry.fields.title))
  const words = wordsIn(text.replace(/\]\(.*?\)|<.*?>/g, ' ')).length
  return words < MIN_WORDS[entry.kind] ? entry : { ...entry, format: 'md', isCode: true, body: () => text }
}

/** The phrases, pictures and links of some front matter, as Markdown. The starter shows the usual keys itself. */
export function fieldsAsText(fields: Values): string {
  const htmlOf = (value: unknown, key: string): string => {
    if (Array.isArray(value)) return value.map((item) => htmlOf(item, key)).join('')
    if (isRecord(value))
      return isNo(value.enable ?? value.enabled) || isHeldBack(value, () => {})
        ? ''
        : Object.entries(value)
            .map(([name, inner]) => htmlOf(inner, name))
            .join('')
    const text = escapeHtml(plainOf(value) ?? '')
    if (/^\S+\.(jpe?g|png|webp|gif|avif|svg)$/i.test(text)) return `<p><img src="${text}"></p>`
    if (/^(url|link|href)$/.test(key) && text) return `<p><a href="${text}">${text}</a></p>`
    if (/^(title|name|heading)$/.test(key)) return `<h2>${text}</h2>`
    return !/class|style|icon|keyword/i.test(key) && /\p{L},? \p{L}|\p{Lo}{2}/u.test(text)
      ? `<p>${text}</p>`
      : ''
  }
  const own = Object.entries(fields).filter(
    ([key]) => !SHOWN_KEYS.test(key) && !/^(name|seo|meta|og)/i.test(key),
  )
  return htmlToMarkdown(htmlOf(Object.fromEntries(own), ''))
}

/** A template without its tags, in Go, EJS, Handlebars and their like. */
export function withoutTags(template: string): string {
  return template
    .replace(/\{\{[\s\S]*?\}\}+|<%[\s\S]*?%\/?>|\{#\s[\s\S]*?#\}/g, '')
    .replace(/<(img|a)\b[^<>]*\s(src|href)=""[^<>]*>/g, '')
}

export function isBlank(text: string): boolean {
  return text.replace(/<(?!img|iframe|video|%)[^<>]*>/g, '').trim() === ''
}
