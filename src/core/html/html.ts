import { unescapeHtml } from './escape.ts'
import { withMathAsText } from './math-text.ts'

/** Markup that needs no escaping between tags: a slot, an attribute of a partial, a Markdown body. */
export class Html {
  readonly markup: string
  /** Typed by the author with no data in it, so it may also stand as CSS. */
  readonly isLiteral: boolean

  constructor(markup: string, isLiteral = false) {
    this.markup = markup
    this.isLiteral = isLiteral
  }

  toString(): string {
    return unescapeHtml(this.markup)
  }

  toJSON(): string {
    return this.toString()
  }
}

/** With the markers of markdown/calls/, which a partial replaces. */
const UNSEEN =
  /<(script|style|template|noscript|svg|video|audio|iframe|r[pt])(?=[\s>])[\s\S]*?(<\/\1>|$)|<!--call:[\s\S]*?(<!--\/tag-->|$)|<!--[\s\S]*?(-->|$)/gi
const END_OF_TAG = /(?:[\s/](?:="[^"<]*"|='[^'<]*'|=(?!"[^"<]*"|'[^'<]*')|[^<>=])*)?>/.source
/** The elements that part the words on either side. */
const BREAKS =
  /p|li|[oud]l|d[dt]|h[r\d]|div|t[dhr]|table|br|pre|blockquote|fig\w+|caption|details|summary|section|article|aside|header|footer|nav|main|address|center|option|img/
    .source
// Two passes with no callback are quicker than one with it.
const BREAKING_TAG = new RegExp(`</?(?:${BREAKS})${END_OF_TAG}`, 'gi')
const TAG = new RegExp(`</?[a-z][\\w-]*${END_OF_TAG}`, 'gi')

/** The words that a reader sees of some markup, on one line. */
export function plainText(markup: string): string {
  return oneLine(seenText(markup))
}

/** With its white space as it comes. */
export function seenText(markup: string): string {
  return unescapeHtml(withMathAsText(markup.replace(UNSEEN, '')).replace(BREAKING_TAG, ' ').replace(TAG, ''))
}

export function oneLine(text: string): string {
  // The class is all white space but the space itself. It is ten times as quick as `[^\S ]`.
  return text
    .replace(/\s{2,}|[\t-\r\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]/g, ' ')
    .trim()
}

/** At most `length` characters, cut at a word where there is one. */
export function truncate(text: string, length: number): string {
  const start = text.slice(0, length * 2 + 2)
  // A string is as good as a list of its characters, unless some take two units.
  const characters = /[\ud800-\udbff]/.test(start) ? Array.from(start) : start
  const first = (count: number): string =>
    typeof characters === 'string' ? characters.slice(0, count) : characters.slice(0, count).join('')
  if (characters.length <= length) return text
  const head = first(length)
  const space = head.lastIndexOf(' ')
  const kept = space > length / 2 ? head.slice(0, space) : first(Math.max(0, length - 1))
  return `${kept.replace(/[\s,;:.]+$/, '')}…`
}

/** A slash to a browser. A link that starts with it is not led to the reader's language. */
export const KEPT_SLASH = '&#0047;'
