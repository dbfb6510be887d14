// Kramdown and MDX allow Markdown directly in and after HTML. CommonMark needs an empty line first, so this adds one.
import { blockTokens, dedent, indentedLines, outsideCode } from './code.ts'

const WRAPPER =
  /^([ \t]*)<(div|p|figure|section|aside|details|center|blockquote)((?:\s[^<>]*)?)(?<!\/)>(?=[ \t]*$)/m
const ASKED = /^([ \t]*)<(\w+)([^<>]*?)\smarkdown ?= ?["']?(?:1|block|span)["']?([^<>]*)>/m
const BLOCK_TAG =
  /<(\/?)(?:div|p|table|figure|aside|section|blockquote|details|center|iframe|video|[uod]l|h[1-6])\b[^<>]*?(\/?)>/gi

export function openMarkdownInHtml(markdown: string): string {
  if (!/markdown ?=/.test(markdown)) return markdown
  return outsideCode(markdown, false, (text, _, hide) => {
    // Indentation makes code only outside HTML.
    const indented = indentedLines(text)
    let depth = 0
    const lines = text.split('\n').map((line, index) => {
      if (depth === 0 && indented.has(index)) return line.replace(/markdown ?=/g, hide)
      depth = depthAfter(line, depth)
      return line
    })
    return opened(lines.join('\n'), ASKED)
  })
}

/** A fence that directly follows a tag, as in a `<figure>`, would be a part of the HTML. */
export function openFencesInHtml(markdown: string): string {
  if (!/>[ \t]*\n[ \t]*(```|~~~)/.test(markdown)) return markdown
  const lines = markdown.split('\n')
  for (const { type, map } of blockTokens(markdown)) {
    if (type !== 'html_block' || !map) continue
    const block = lines.slice(...map)
    const at = block.findIndex((line) => /^ {0,3}(```|~~~)/.test(line))
    if (at < 1 || /<(pre|code|script|textarea|!--)/.test(block.slice(0, at).join(''))) continue
    // What follows is parsed in another way now, so it is looked at again.
    return `${lines.slice(0, map[0] + at).join('\n')}\n\n${openFencesInHtml(lines.slice(map[0] + at).join('\n'))}`
  }
  return markdown
}

function depthAfter(line: string, before: number): number {
  let depth = before
  for (const [, closes, isWhole] of line.matchAll(BLOCK_TAG))
    depth = Math.max(0, depth + (closes ? -1 : isWhole ? 0 : 1))
  return depth
}

/** `text` must have its code masked: see `outsideCode`. */
export function openMarkdownInJsx(text: string): string {
  return opened(text, WRAPPER)
}

function opened(text: string, pattern: RegExp, isInside = false): string {
  let [done, rest] = ['', text]
  for (let found = pattern.exec(rest); found; found = pattern.exec(rest)) {
    const [tag, indent = '', name = '', before, after = ''] = found
    const start = found.index + tag.length
    const length = lengthOf(name, rest.slice(start))
    // Inside other HTML, indentation means nothing. In a list, it keeps the element in its item.
    const margin = isInside || /<[^<>%]*>\s*$/.test(rest.slice(0, found.index).slice(-200)) ? '' : indent
    const [first = '', ...lines] = rest.slice(start, start + length).split('\n')
    const content = dedent(lines.join('\n'))
    const depth = /^\s*?([ \t]*)</.exec(content)?.[1] ?? ''
    const inner = opened(
      `${first.trim()}\n${content.replace(new RegExp(`^${depth}`, 'gm'), '')}`,
      pattern,
      true,
    )
    // A paragraph cannot hold paragraphs.
    const element = name === 'p' ? 'div' : name
    const block = `<${element}${before}${after}>\n\n${inner.trim()}\n\n</${element}>`
    done += rest.slice(0, found.index) + (isInside ? '\n' : '') + block.replace(/^(?=.)/gm, margin)
    rest = rest
      .slice(start + length)
      .replace(/^<\/\w+>/, '')
      .replace(/^\n(?=.)/, '\n\n')
  }
  return done + rest
}

/** The length of an element's content, up to its closing tag. */
function lengthOf(name: string, text: string): number {
  let depth = 1
  for (const { 1: closes, index } of text.matchAll(new RegExp(`<(/?)${name}(?=[\\s>])`, 'g'))) {
    depth += closes ? -1 : 1
    if (depth === 0) return index
  }
  return text.length
}

/** Kramdown reads HTML up to its closing tag. CommonMark stops at an empty line, and takes indented tags for code. */
export function joinHtmlBlocks(markdown: string): string {
  if (!/\n[ \t]*\n( {4}|\t)\s*</.test(markdown)) return markdown
  return outsideCode(markdown, false, (text) => {
    let depth = 0
    const blocks = text.split(/(?=\n(?:[ \t]*\n)+)(?<=\S[ \t]*)/).map((block) => {
      const isInside = depth > 0 && /^\s*\n( {4}|\t)\s*</.test(block)
      const isHtml = isInside || /^\s*\n {0,3}<|^</.test(block)
      depth = isHtml ? depthAfter(block, depth) : 0
      return isInside ? block.replace(/^\s*\n/, '\n') : block
    })
    return blocks.join('')
  })
}

/** Puts an empty line between HTML that has ended and the Markdown on the next line. */
export function endHtmlBlocks(markdown: string): string {
  if (!/>[ \t]*\n[^\s<]/.test(markdown)) return markdown
  return outsideCode(markdown, true, (text) => {
    let [depth, isInHtml] = [0, false]
    const lines = text.split('\n').map((line, index, all) => {
      const isFirst = !all[index - 1]?.trim()
      if (isFirst) depth = 0
      isInHtml = isFirst ? /^<[^<>]*>\s*$/.test(line) : isInHtml
      isInHtml ||= line.search(BLOCK_TAG) === 0
      depth = depthAfter(line, depth)
      const hasEnded = /(<\/\w+>|<(br|hr|img)\b[^<>]*>)\s*$/.test(line)
      if (!isInHtml || depth > 0 || !hasEnded || !/^[^\s<{]/.test(all[index + 1] ?? '')) return line
      isInHtml = false
      return `${line}\n`
    })
    return lines.join('\n')
  })
}
