import type { Token } from 'markdown-exit/core'
import { foreignTagIn, foreignTagInHtml } from './foreign-tags.ts'
import type { RenderedMarkdown } from './references.ts'
import { headingId } from './syntax/headings.ts'
import { MORE } from './syntax/more.ts'
import { countWords, excerptOf, minutesFor, teaserOf, visibleText, wordsOfHtml } from './words.ts'

/** One walk gives headings their ids and inline tokens their lines, and takes the excerpt and the length. */
export function annotate(tokens: Token[], result: RenderedMarkdown, source: string): void {
  const usedIds = new Map<string, number>()
  let lines: Token['map'] = null
  let words = 0
  let htmlExcerpt = ''
  let isInNotes = false
  for (const [index, token] of tokens.entries()) {
    lines = token.map ?? lines
    isInNotes ||= token.type === 'footnote_block_open'
    if (token.type === 'th_open' || token.type === 'td_open') alignWithoutStyle(token)
    if (token.type !== 'inline' && token.type !== 'html_block') continue
    for (const child of token.children ?? []) child.map = lines
    const opening = tokens[index - 1]
    if (opening?.type === 'heading_open') {
      const id = headingId(token, usedIds)
      opening.attrSet('id', id)
      result.ids.push(id)
    }
    const isHtml = token.type === 'html_block'
    const text = isHtml ? wordsOfHtml(token.content) : visibleText(token.children)
    words += countWords(text)
    const foreignTag = isHtml ? foreignTagInHtml(token.content) : foreignTagIn(token)
    if (foreignTag) result.foreignTag ??= { text: foreignTag, line: lines?.[0] ?? 0 }
    if (index === 1 && opening?.tag === 'h1') result.heading = text.trim()
    if (foreignTag || isInNotes) continue
    if (isHtml) htmlExcerpt ||= excerptOf(text)
    if (opening?.type === 'paragraph_open') result.excerpt ||= excerptOf(text)
  }
  result.excerpt = (MORE.test(source) ? teaserIn(tokens) : undefined) ?? (result.excerpt || htmlExcerpt)
  result.readingTime = minutesFor(words)
}

/** The paragraphs before `<!--more-->`, if it stands outside code. */
function teaserIn(tokens: Token[]): string | undefined {
  const texts: string[] = []
  for (const [index, { type, content, children }] of tokens.entries()) {
    let hasEnded = type === 'more'
    if (type === 'html_block') {
      const [before = '', after] = content.split(MORE, 2)
      texts.push(wordsOfHtml(before))
      hasEnded = after !== undefined
    } else if (children) {
      const end = children.findIndex((child) => child.type === 'more')
      hasEnded = end !== -1
      if (tokens[index - 1]?.type === 'paragraph_open')
        texts.push(visibleText(hasEnded ? children.slice(0, end) : children))
    }
    if (hasEnded) return teaserOf(texts.join(' '))
  }
  return undefined
}

/** A style attribute would need an exception in the content security policy. */
function alignWithoutStyle(cell: Token): void {
  const side = cell.attrGet('style')?.split(':')[1]
  if (side) cell.attrs = [['align', side]]
}
