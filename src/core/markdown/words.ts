import { createMarkdownExit, type Token } from 'markdown-exit/core'
import { escapeHtml } from '../html/escape.ts'
import { oneLine, plainText, truncate } from '../html/html.ts'

const EXCERPT_LENGTH = 200
const TEASER_LENGTH = 1000
const WORDS_A_MINUTE = 220

/** Scripts that put no spaces between words, and how many of their characters are read in the time of one. */
const UNSPACED: [characters: RegExp, aWord: number][] = [
  [/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Yi}]+/gu, 2],
  [/[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}\p{sc=Javanese}\p{sc=Balinese}]+/gu, 5],
]
const MAY_BE_UNSPACED = /[\u0e00-\u1fff\u2e80-\uffff]/

const { unescapeAll } = createMarkdownExit().utils

/** The words of an author's own HTML. Unlike a page, this has the whole table of entities at hand. */
export function wordsOfHtml(html: string): string {
  return plainText(html.replace(/&\w+;/g, (entity) => escapeHtml(unescapeAll(entity))))
}

/** The text of Markdown's own tokens, as if there were no HTML among them. */
export function textOf(children: Token[] | null, withImages = false): string {
  let text = ''
  for (const { type, content, children: inner } of children ?? []) {
    if (type === 'text' || type === 'text_special' || type === 'code_inline' || type === 'math')
      text += content
    else if (type === 'softbreak' || type === 'hardbreak') text += ' '
    else if (type === 'image' && withImages) text += textOf(inner, true)
  }
  return text
}

/** What a reader sees of a paragraph, a heading or a cell. */
export function visibleText(children: Token[] | null): string {
  if (!children?.some(({ type }) => type === 'html_inline')) return textOf(children)
  return plainText(
    children
      .map((child) => (child.type === 'html_inline' ? child.content : escapeHtml(textOf([child]))))
      .join(''),
  )
}

export function excerptOf(text: string, length = EXCERPT_LENGTH): string {
  return truncate(oneLine(text), length)
}

/** Where the author chose its end, a summary may be longer. */
export function teaserOf(text: string): string {
  return excerptOf(text, TEASER_LENGTH)
}

export function minutesFor(words: number): number {
  return Math.max(1, Math.round(words / WORDS_A_MINUTE))
}

/** Of text on one line. */
export function countWords(text: string): number {
  let words = 0
  let spaced = text
  if (MAY_BE_UNSPACED.test(text)) {
    for (const [characters, aWord] of UNSPACED) {
      spaced = spaced.replace(characters, (run) => {
        words += run.length / aWord
        return ' '
      })
    }
    // Punctuation that stood between them is no word.
    return words + (spaced.match(/[\p{L}\p{N}][^\s\u1361]*/gu)?.length ?? 0)
  }
  // Counting spaces is much quicker than matching words.
  let start = 0
  for (let end = text.indexOf(' '); end !== -1; end = text.indexOf(' ', start)) {
    if (end > start) words++
    start = end + 1
  }
  return start < text.length ? words + 1 : words
}
