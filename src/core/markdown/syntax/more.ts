import type { MarkdownExit, StateBlock, StateInline } from 'markdown-exit/core'

export const MORE = /<!-- {0,4}more {0,4}-->/i
const MORE_HERE = new RegExp(`${MORE.source}[ \\t]*`, 'iy')

/** `<!--more-->` ends the summary. It has rules of its own, since in a stored post other HTML is text. */
export function more({ block, inline, renderer }: MarkdownExit): void {
  block.ruler.before('html_block', 'more', onItsLine, { alt: ['paragraph', 'reference', 'blockquote'] })
  inline.ruler.before('html_inline', 'more', inText)
  renderer.rules.more = (tokens, index) => `<!--more-->${tokens[index]?.block ? '\n' : ''}`
}

function markerAt(text: string, at: number): string | undefined {
  if (text.charCodeAt(at) !== 60) return undefined
  MORE_HERE.lastIndex = at
  return MORE_HERE.exec(text)?.[0]
}

function onItsLine(state: StateBlock, line: number, _: number, isSilent: boolean): boolean {
  const start = (state.bMarks[line] ?? 0) + (state.tShift[line] ?? 0)
  const marker = (state.sCount[line] ?? 0) - state.blkIndent < 4 && markerAt(state.src, start)
  if (!marker || isSilent) return Boolean(marker)
  state.push('more', '', 0)
  if (start + marker.length >= (state.eMarks[line] ?? 0)) {
    state.line = line + 1
    return true
  }
  // The rest of the line is left to the next rules, or it would be raw HTML in a file and a paragraph elsewhere.
  state.bMarks[line] = start + marker.length
  state.tShift[line] = 0
  return false
}

function inText(state: StateInline, isSilent: boolean): boolean {
  const marker = markerAt(state.src, state.pos)?.trimEnd()
  if (!marker || state.pos + marker.length > state.posMax) return false
  if (!isSilent) state.push('more', '', 0)
  state.pos += marker.length
  return true
}
