// Finds the code in Markdown, so that conversions can leave it alone.
import { createMarkdownExit } from 'markdown-exit/core'
import { escapeHtml } from '../../../core/html/escape.ts'

export type Range = [start: number, end: number, isInFence?: boolean]

const FENCE = /^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)?(`{3,}(?=[^`]*$)|~{3,})/
const INLINE_CODE =
  /<(pre|code|script|style|textarea)\b[^>]*>[\s\S]*?<\/\1>|(?<![\\`])(`+)(?!`)(?:[^\n]|\n(?![ \t]*\n)){1,2000}?(?<!`)\2(?!`)/gi
/** One that holds code is none. */
const FORMULA =
  /\$\$[^$\ufdd0]+\$\$|\\\[[^\ufdd0]{1,2000}?\\\]|\\\([^\n\ufdd0]+?\\\)|(?<![\\$])\$(?!\s)[^$\n\ufdd0]+(?<!\s)\$/g
const TEX = /[_^]\{(?!:)|\\[a-z]{2}/
/** Stands for a piece of code. A dot marks a later line of a block, whose indentation is part of the code. */
const MASK = /\ufdd0\.?(\d+)\ufdd1/g

/** The ranges of code, in order. Indented text is code in Markdown, but not in HTML or MDX. */
export function codeRanges(text: string, hasIndentedCode: boolean): Range[] {
  const indented = hasIndentedCode ? indentedLines(text) : new Set<number>()
  const ranges: Range[] = []
  let [offset, proseStart, fence] = [0, 0, '']
  const endProse = (): void => {
    for (const { index, 0: code } of text.slice(proseStart, offset).matchAll(INLINE_CODE))
      ranges.push([proseStart + index, proseStart + index + code.length])
  }
  for (const [number, line] of text.split('\n').entries()) {
    const marks = FENCE.exec(line)?.[1]
    if (fence || marks || indented.has(number)) {
      endProse()
      ranges.push([offset, offset + line.length, fence !== ''])
      proseStart = offset + line.length + 1
      if (!fence) fence = marks && !indented.has(number) ? line : ''
      else if (marks && closes(line, fence)) fence = ''
    }
    offset += line.length + 1
  }
  endProse()
  return ranges
}

/** Whether a line closes a fence. One nested deeper in a quote or a list than the opening fence is part of the code. */
function closes(line: string, opening: string): boolean {
  const [, margin = '', marks = ''] = /^([ \t>]*)(`+|~+)\s*$/.exec(line) ?? []
  const [, outer = '', opened = ''] = /^([^`~]*)(`+|~+)/.exec(opening) ?? []
  const widthOf = (text: string): number => text.replaceAll('\t', '    ').length
  return (
    marks.startsWith(opened) &&
    margin.split('>').length <= outer.split('>').length &&
    widthOf(margin) < widthOf(outer) + 4
  )
}

/** Parses only the blocks of some Markdown, which is much quicker. */
export function blockTokens(text: string): { type: string; map: [number, number] | null }[] {
  const markdown = createMarkdownExit({ html: true })
  markdown.core.ruler.disable('inline')
  return markdown.parse(text, {})
}

export function indentedLines(text: string): Set<number> {
  const lines = new Set<number>()
  if (!/^[ >]*( {4}|\t)/m.test(text)) return lines
  for (const { type, map } of blockTokens(text))
    if (type === 'code_block' && map) for (let line = map[0]; line < map[1]; line++) lines.add(line)
  return lines
}

/**
 * Runs `convert` on the text with placeholders in place of its code. A line's indentation stays outside its
 * placeholder, so that a block can still be moved into a list or out of a component.
 */
export function outsideCode(
  text: string,
  hasIndentedCode: boolean,
  convert: (masked: string, reveal: (part: string) => string, hide: (code: string) => string) => string,
  convertCode = (code: string): string => code,
): string {
  const pieces: string[] = []
  const mask = (piece: string, isLater = false): string =>
    `\ufdd0${isLater ? '.' : ''}${pieces.push(piece) - 1}\ufdd1`
  const hide = (code: string): string => code.replace(/^.*$/gm, (line, at: number) => mask(line, at > 0))
  let [masked, copied] = ['', 0]
  for (const [start, end, isInFence] of codeRanges(text, hasIndentedCode)) {
    const indent = /^[ \t]*/.exec(text.slice(start, end))?.[0].length ?? 0
    masked += text.slice(copied, start + indent) + mask(text.slice(start + indent, end), isInFence)
    copied = end
  }
  const reveal = (part: string): string =>
    part.replace(MASK, (mark, index: string) => convertCode(pieces[Number(index)] ?? mark))
  return reveal(convert(masked + text.slice(copied), reveal, hide))
}

/** For use in `outsideCode`. The braces in `\sum_{i=1}` are neither an attribute list nor an expression. */
export function hideFormulas(masked: string, hide: (code: string) => string): string {
  return masked.replace(FORMULA, (formula) => (TEX.test(formula) ? hide(formula) : formula))
}

export function fenced(code: string, info = ''): string {
  const longest = (code.match(/`{3,}/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2)
  const fence = '`'.repeat(longest + 1)
  return `${fence}${info}\n${code.replace(/^([ \t]*\n)+|\s+$/g, '')}\n${fence}`
}

/** Takes off the indentation that all lines share, up to `most`. */
export function dedent(text: string, most = Number.POSITIVE_INFINITY): string {
  const indents = text.match(/^[ \t]*(?=\S)(?!\ufdd0\.)/gm) ?? ['']
  const width = indents.reduce((least, indent) => Math.min(least, indent.length), most)
  return text.replace(new RegExp(`^[ \\t]{0,${width}}`, 'gm'), '')
}

/** The indentation and quote marks that a block needs to stay where `offset` is. */
export function marginAt(text: string, offset: number): string {
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset)
  return (/^[ \t>]*(?:(?:[-*+]|\d+[.)]) +)?/.exec(line)?.[0] ?? '').replace(/[^\s>]/g, ' ')
}

/** Replaces a highlight block: with a fence on lines of its own in Markdown, or a `pre` in HTML. */
export function codeBlockAt(
  text: string,
  [start, end]: Range,
  code: string,
  info: string,
  isMarkdown: boolean,
): string {
  if (!isMarkdown)
    return `<pre><code class="language-${escapeHtml(info.split(' ')[0] ?? '')}">${escapeHtml(code.replace(/^\n+|\s+$/g, ''))}</code></pre>`
  const margin = marginAt(text, start)
  const lineStart = start - margin.length
  const before = text.slice(Math.max(0, lineStart - 2), lineStart)
  // With no empty line before it, a fence would be part of any HTML above.
  const gap = lineStart === 0 || before === '\n\n' ? '' : before.endsWith('\n') ? '\n' : '\n\n'
  const after = /^[ \t]*(\n|$)/.test(text.slice(end, end + 80)) ? '' : '\n'
  return `${gap}${fenced(dedent(code, margin.length), info)}${after}`.replaceAll('\n', `\n${margin}`)
}
