// Finds what a page's source or its old page had, and its conversion does not show.
import { posix } from 'node:path'
import render from 'dom-serializer'
import { Text } from 'domhandler'
import { append, findAll, removeElement, textContent } from 'domutils'
import { parseDocument } from 'htmlparser2'
import { createMarkdownExit } from 'markdown-exit/core'
import { decodeSegment, splitLink } from '../../../core/urls/paths.ts'
import type { Report } from '../notes.ts'
import type { Entry, Values } from '../old-site.ts'
import { isBlank, SHOWN_KEYS } from '../published/fixed-text.ts'
import type { OldPage, Proof } from '../published/old-pages.ts'
import { phrasesIn, quoted, shareIn, wordsIn } from '../read/words.ts'
import { PARTIAL_TAG } from '../syntax/calls.ts'
import { outsideCode } from '../syntax/code.ts'

const UNSHOWN =
  /\{%-?\s*comment\b[\s\S]*?endcomment\s*-?%\}|\{::comment\}[\s\S]*?\{:\/|<!--[\s\S]*?-->|\{#[\s\S]*?#\}|\{\/\*[\s\S]*?\*\/\}|^::: \w+\..*(?:\n .*)*|^(?:import|export)[^\S\n](?:.+\n?)+|^(?:[*-]|1\.) .*\n\s*\{:\s*toc/gm
const MARKUP =
  /\{%[\s\S]*?%\}|\{\{[\s\S]*?\}\}|<[A-Z](?:[^<>{}]|\{(?:[^{}]|\{[^{}]*\})*\})*>|<[^<>]*>|\{[^{}]*\}|\]\([^()\n]*\)|^[ \t>]*(?::::|!!!|\?\?\?|===|\/\/\/|-+8<-+|\*?\[[^\]\n]*\]:|\[\[?toc\]).*|\ufdd0.*?\ufdd1|:[\w-]+:/gim
/** As much of a post as a list may show. */
const OPENING_LENGTH = 1000
/** Syntax that the old generator understood, and that is text here. */
const STRAY_MARKS = [
  /(\{[{%:]|<%).*/,
  /^\s*(:::|!!! |\?\?\? |=== "|```|import .* from ).*/m,
  /\]\((\/|http).*/,
]
/** Indented HTML becomes a block of code. */
const END_TAG = /<\/(t[dhr]|div|p|li)>/

const markdown = createMarkdownExit({ html: true })

export function reportLosses(
  { kind, format, fields }: Entry,
  source: string,
  shown: string,
  report: Report,
): void {
  if (kind !== 'list' && format === 'md') {
    let lines: string[] = []
    outsideCode(source, false, (masked) => {
      lines = masked.replace(UNSHOWN, '\n').replace(MARKUP, '\n').split('\n')
      return ''
    })
    const phrases = phrasesIn(`${fields.title ?? ''}\n${shown}`)
    const lost = lines
      .map((line) => line.trim())
      .filter((line) => /\p{L}{2}/u.test(line) && shareIn(line, phrases) < 0.5)
    if (lost.length > 0) report(`These words of the source are on no page: ${quoted(lost)}.`, lost[0])
  }
  if (format === 'md')
    outsideCode(shown, false, (text) => {
      const split = /\]\([^()\s]+\n[^()\s]+\)/.exec(text)?.[0]
      if (split) report('A link has a line break in its URL, so it shows as text.', split.split('\n')[1])
      return ''
    })
  const hasProse = (value: unknown): boolean =>
    /(\p{L}+[ ,.]+){2}\p{L}|\p{Lo}{6}/u.test(JSON.stringify(value) ?? '')
  const keys = Object.keys(fields).filter((key) => !SHOWN_KEYS.test(key) && hasProse(fields[key]))
  if (isBlank(shown) && keys.length > 0)
    report(`This page has no text but in "${keys.join('", "')}", which no layout here shows.`, `${keys[0]}`)
  else if (isBlank(shown) && kind !== 'list')
    report('This page has no text. The old theme may have filled it.')
}

/** Returns a function that leaves out what an old page took from other pages: as a list, or around its own text. */
export function ownPartFinder(proof: Proof | undefined): (page: OldPage, isList: boolean) => OldPage {
  const others = [...(proof?.pageOf ?? [])].filter(([{ kind }, { passages }]) => kind !== 'list' && passages)
  const openings = others.map(([{ fields }, { title, passages = [] }]) =>
    [title, JSON.stringify(fields), passages.join(' ').slice(0, OPENING_LENGTH)].join(' '),
  )
  const phrases = phrasesIn(openings.join('\n'))
  const pictures = new Set(others.flatMap(([, { images = [] }]) => images))
  const isOwn = (passage: string): boolean =>
    wordsIn(passage.replace(/\d/g, '')).length >= 5 && shareIn(passage, phrases) < 0.8
  const fieldsAt = new Map(others.map(([{ fields }, { url }]) => [url, JSON.stringify(fields)]))
  const isField = (passage: string, url: string): boolean =>
    shareIn(passage, phrasesIn(fieldsAt.get(url) ?? '')) === 1 && wordsIn(passage).length >= 5
  return ({ passages = [], around = [], images = [], ...page }, isList) => ({
    ...page,
    passages: [
      ...passages.filter((passage) => !isList || isOwn(passage)),
      ...around.filter((passage) => isOwn(passage) || (!isList && isField(passage, page.url))),
    ],
    images: images.filter(
      (src) => !isList || (!pictures.has(src) && shareIn(posix.basename(src), phrases) < 1),
    ),
  })
}

/** What an old page showed and the new one does not, or the other way round. `head` is what the layout shows of its fields. */
export function lossesIn(
  text: string,
  isMarkdown: boolean,
  head: Values,
  { url, passages = [], images = [] }: OldPage,
  wholeOld: OldPage,
): string[] {
  // Rendered, since a page can have words in its source that a comment or a stray tag hides.
  const page = parseDocument(isMarkdown ? markdown.render(text) : text)
  const remove = (names: RegExp): void =>
    findAll(({ name }) => names.test(name), page.children).forEach(removeElement)
  remove(/^(script|style|template)$/)
  for (const element of findAll(({ name }) => /^(br|t[dh]|li|p|div)$/.test(name), page.children))
    append(element, new Text(' '))
  const all = textContent(page)
  remove(/^(pre|code)$/)
  const shown = `${JSON.stringify(head)}\n${render(page, { encodeEntities: false })}`
  const phrases = phrasesIn(`${Object.values(head).flat().join('\n')}\n${all}`)
  // A long passage can lose whole sentences, and still be mostly there.
  const words = passages.filter(
    (passage) => 1 - shareIn(passage, phrases) > Math.min(0.3, 30 / wordsIn(passage).length),
  )
  const markup = shown
    .replace(/<!--[\s\S]*?-->|\shref="[^"]*"/g, '')
    .replace(/(%[\da-f]{2})+/gi, decodeSegment)
    .toLowerCase()
  const sources = images.filter((src) => !src.startsWith('data:'))
  const names = [...new Set(sources.map((src) => posix.basename(decodeSegment(splitLink(src)[0]))))]
  // A generator may add a hash to an image's name.
  const lost = names.filter(
    (name) =>
      !markup.includes(
        name
          .toLowerCase()
          .replace(/(_hu|-[\da-f]{16,}|\.).*/, '.')
          .replace(/(?<=.{20})\.$/, ''),
      ),
  )
  // It may also replace every name, and then the images can only be counted.
  const count = shown.match(/!\[|<img\b|<% (figure|img)\b|"cover":/g)?.length ?? 0
  const areRenamed = lost.length === names.length && count >= names.length
  const before = wholeOld.passages?.join('\n')
  const prose = textContent(page).replace(PARTIAL_TAG, '')
  const marks = [...STRAY_MARKS.map((mark) => [mark, prose] as const), [END_TAG, all] as const].flatMap(
    ([mark, within]) => (before === undefined || mark.test(before) ? [] : (mark.exec(within)?.[0] ?? [])),
  )
  return [
    marks.length > 0 && `This page shows marks that the old ${url} did not: ${quoted(marks)}.`,
    words.length > 0 && `The old ${url} had words that this page lacks: ${quoted(words)}.`,
    lost.length > 0 && !areRenamed && `The old ${url} had images that this page lacks: ${quoted(lost)}.`,
  ].filter((loss) => loss !== false)
}
