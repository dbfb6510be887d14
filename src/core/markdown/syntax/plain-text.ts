import type { MarkdownExit } from 'markdown-exit/core'

/** Up to the first character at which another inline rule may start. */
const PLAIN = /[^\n!#$%&*+\-:<=>@[\\\]^_`{}~]+/y

/** The parser's own rule for text, as a pattern. Its loop over characters takes several times as long. */
export function plainText({ inline }: MarkdownExit): void {
  inline.ruler.at('text', (state, isSilent) => {
    PLAIN.lastIndex = state.pos
    if (!PLAIN.test(state.src)) return false
    const end = Math.min(PLAIN.lastIndex, state.posMax)
    if (!isSilent) state.pending += state.src.slice(state.pos, end)
    state.pos = end
    return true
  })
}
