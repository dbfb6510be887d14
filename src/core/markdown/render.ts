import { createMarkdownExit, type MarkdownExit, type Token } from 'markdown-exit/core'
import { escapeHtml } from '../html/escape.ts'
import { pictureHtml } from '../html/picture.ts'
import { isRemote } from '../urls/paths.ts'
import { Budget, budgetOf, OverBudget } from './cost/budget.ts'
import { meterParser } from './cost/meter-parser.ts'
import { footnotes } from './footnotes.ts'
import { foreignTagIn, foreignTagInHtml } from './foreign-tags.ts'
import type { Highlighter } from './highlight.ts'
import { GAP, type Reference, type RenderedMarkdown } from './references.ts'
import { countWords, excerptOf, minutesFor, textOf, visibleText, wordsOfHtml } from './words.ts'

export interface MarkdownOptions {
  highlight: Highlighter
  /** Passes an author's own HTML on, with gaps for the links in it. Without this, HTML shows as text. */
  rawHtml?(html: string, line: number, result: RenderedMarkdown): string
}

/** About what an image's markup comes to, once its variants are known. */
const IMAGE_LENGTH = 400
const ESCAPE_LENGTH = 20
const FOOTNOTE_IDS = /(?<= id=")fn(?:ref)?[\d:]+(?=")/g

export function createMarkdownRenderer({
  highlight,
  rawHtml,
}: MarkdownOptions): (text: string, budget?: Budget) => RenderedMarkdown {
  const markdown = createMarkdownExit({
    html: rawHtml !== undefined,
    highlight: (code, info, _, env) => highlight(code, info, budgetOf(env)) ?? '',
  })
  // Its option is off, but the rule would still be tried at every mark.
  markdown.inline.ruler.disable('linkify')
  markdown.use(meterParser).use(footnotes)
  addReferenceRules(markdown)
  if (rawHtml) {
    const rule = (tokens: Token[], index: number, _: unknown, env: Record<string, unknown>): string => {
      const token = tokens[index] as Token
      return rawHtml(token.content, token.map?.[0] ?? 0, env.result as RenderedMarkdown)
    }
    Object.assign(markdown.renderer.rules, { html_block: rule, html_inline: rule })
  }

  return (text, budget = new Budget(text.length)) => {
    const result: RenderedMarkdown = { html: '', references: [], ids: [], excerpt: '', readingTime: 1 }
    const env = { result, budget }
    try {
      const tokens = markdown.parse(text, env)
      annotate(tokens, result)
      result.html = markdown.renderer.render(tokens, markdown.options, env)
    } catch (error) {
      if (error instanceof OverBudget) return asPlainText(text, error.message)
      throw error
    }
    if ('footnotes' in env) result.ids = result.ids.concat(result.html.match(FOOTNOTE_IDS) ?? [])
    return result
  }
}

function asPlainText(text: string, excess: string): RenderedMarkdown {
  const html = `<pre>${escapeHtml(text.replaceAll(GAP, '\ufffd'))}</pre>\n`
  return {
    html,
    references: [],
    ids: [],
    excerpt: '',
    readingTime: minutesFor(countWords(text.replaceAll('\n', ' '))),
    excess,
  }
}

/** Local links and images become gaps, since only the whole site can tell where they lead. */
function addReferenceRules({ renderer }: MarkdownExit): void {
  const leaveGap = (env: Record<string, unknown>, reference: Reference): string => {
    ;(env.result as RenderedMarkdown).references.push(reference)
    return GAP
  }
  renderer.rules.link_open = (tokens, index, options, env) => {
    const token = tokens[index] as Token
    const url = token.attrGet('href') ?? ''
    budgetOf(env).spend('output', lengthOfTarget(url, token))
    if (url !== '' && !isRemote(url)) token.attrSet('href', leaveGap(env, { url, line: token.map?.[0] ?? 0 }))
    return renderer.renderToken(tokens, index, options, env)
  }
  renderer.rules.image = (tokens, index, _, env) => {
    const token = tokens[index] as Token
    const url = token.attrGet('src') ?? ''
    const title = token.attrGet('title')
    budgetOf(env).spend('output', IMAGE_LENGTH + lengthOfTarget(url, token))
    const image = {
      alt: escapeHtml(textOf(token.children, true)),
      ...(title && { title: escapeHtml(title) }),
    }
    return isRemote(url)
      ? pictureHtml({ src: url }, image)
      : leaveGap(env, { url, line: token.map?.[0] ?? 0, image })
  }
}

/** A reference repeats its URL and its title at each use. Escaping takes more memory than its result shows. */
function lengthOfTarget(url: string, token: Token): number {
  const target = url + (token.attrGet('title') ?? '')
  return target.length + ESCAPE_LENGTH * (target.match(/[&<>"']/g)?.length ?? 0)
}

/** One walk gives headings their ids and inline tokens their lines, and takes the excerpt and the length. */
function annotate(tokens: Token[], result: RenderedMarkdown): void {
  const usedIds = new Map<string, number>()
  let lines: Token['map'] = null
  let words = 0
  let htmlExcerpt = ''
  for (const [index, token] of tokens.entries()) {
    lines = token.map ?? lines
    if (token.type === 'th_open' || token.type === 'td_open') alignWithoutStyle(token)
    if (token.type === 'fence') token.info = token.info.trim().replace(/^[{.]*([^\s{},:]*).*/, '$1')
    if (token.type !== 'inline' && token.type !== 'html_block') continue
    for (const child of token.children ?? []) child.map = lines
    const isHtml = token.type === 'html_block'
    const text = isHtml ? wordsOfHtml(token.content) : visibleText(token.children)
    words += countWords(text)
    const foreignTag = isHtml ? foreignTagInHtml(token.content) : foreignTagIn(token)
    if (foreignTag) result.foreignTag ??= { text: foreignTag, line: lines?.[0] ?? 0 }
    if (isHtml && !foreignTag) htmlExcerpt ||= excerptOf(text)
    const opening = tokens[index - 1]
    if (opening?.type === 'heading_open') {
      const id = headingId(token, usedIds)
      opening.attrSet('id', id)
      result.ids.push(id)
      if (index === 1 && opening.tag === 'h1') result.heading = visibleText(token.children).trim()
    } else if (opening?.type === 'paragraph_open' && result.excerpt === '' && !foreignTag) {
      result.excerpt = excerptOf(text)
    }
  }
  result.excerpt ||= htmlExcerpt
  result.readingTime = minutesFor(words)
}

/** A style attribute would need an exception in the content security policy. */
function alignWithoutStyle(cell: Token): void {
  const side = cell.attrGet('style')?.split(':')[1]
  if (side) cell.attrs = [['align', side]]
}

/** GitHub's ids, so that links written against it hold, or the author's own: `## Title {#id}`. */
function headingId(inline: Token, used: Map<string, number>): string {
  const last = inline.children?.at(-1)
  const custom = last?.type === 'text' ? /\{#([^\s{}]+)\}$/.exec(last.content) : null
  if (last && custom) last.content = last.content.slice(0, custom.index).trimEnd()
  const words = textOf(inline.children).normalize('NFC').trim().toLowerCase()
  const base = custom?.[1] ?? (words.replace(/[^\p{L}\p{M}\p{N}_ -]/gu, '').replaceAll(' ', '-') || 'section')
  let id = base
  while (used.has(id)) {
    const count = (used.get(base) ?? 0) + 1
    used.set(base, count)
    id = `${base}-${count}`
  }
  used.set(id, 0)
  return id
}
