import { type MarkdownExit, type StateCore, Token } from 'markdown-exit/core'
import plugin from 'markdown-it-footnote'
import { budgetOf } from '../cost/budget.ts'

/** As the plugin lists them, in the order of first use. One that is written in place has `tokens`. */
interface Note {
  label?: string
  count?: number
  content?: string
  tokens?: Token[]
}

/** The markup of a note's number in the text, and of its link back. */
const USE_LENGTH = 130

/** The plugin's own last step copies the whole document once for each note. */
export function footnotes(markdown: MarkdownExit): void {
  markdown.use(plugin).core.ruler.at('footnote_tail', moveNotesToEnd)
}

function moveNotesToEnd(state: StateCore): void {
  const found = (state.env as { footnotes?: { list?: Note[] } }).footnotes
  if (!found) return
  const text: Token[] = []
  const definitions = new Map<string | undefined, Token[]>()
  const open: Token[][] = []
  for (const token of state.tokens) {
    if (token.type === 'footnote_reference_open') {
      const definition: Token[] = []
      definitions.set((token.meta as Note).label, definition)
      open.push(definition)
    } else if (token.type === 'footnote_reference_close') open.pop()
    else (open.at(-1) ?? text).push(token)
  }
  state.tokens = text
  if (!found.list) return

  const make = (type: string, nesting: Token['nesting'], more: Partial<Token> = {}): Token => {
    budgetOf(state.env).spend('tokens', 1)
    return Object.assign(new Token(type, '', nesting), more)
  }
  text.push(make('footnote_block_open', 1))
  for (const [id, { label, count, content, tokens }] of found.list.entries()) {
    budgetOf(state.env).spend('output', USE_LENGTH * (count || 1))
    text.push(make('footnote_open', 1, { meta: { id } }))
    const body = tokens
      ? [
          make('paragraph_open', 1, { tag: 'p', block: true }),
          make('inline', 0, { content, children: tokens }),
          make('paragraph_close', -1, { tag: 'p', block: true }),
        ]
      : (definitions.get(label) ?? [])
    for (const token of body) text.push(token)
    const paragraphEnd = body.at(-1)?.type === 'paragraph_close' ? text.pop() : undefined
    for (let subId = 0; subId < (count || 1); subId++)
      text.push(make('footnote_anchor', 0, { meta: { id, subId } }))
    if (paragraphEnd) text.push(paragraphEnd)
    text.push(make('footnote_close', -1))
  }
  text.push(make('footnote_block_close', -1))
}
