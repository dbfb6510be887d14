import { LinkifyIt } from 'linkify-it'
import type { MarkdownExit } from 'markdown-exit/core'
import { budgetOf } from '../cost/budget.ts'

/** Where a search for an address can start. */
const CANDIDATE = /:\/\/|www\.|mailto:|@/gi
const STEPS_A_CANDIDATE = 40

/** What GitHub links: `https://…`, `www.…` and email addresses. A name such as `main.rs` stays text. */
export function autolinks(markdown: MarkdownExit): void {
  markdown.linkify = new LinkifyIt({ fuzzyLink: false, maxLength: 2000 }).add('//', null).add('www.', {
    validate: (text, at, linkify) => {
      const length = linkify.testSchemaAt(`//${text.slice(at, at + 2000)}`, 'http:', 0)
      return Math.max(0, length - 2)
    },
    normalize(match) {
      match.url = `https://${match.url}`
    },
  })
  markdown.set({ linkify: true }).inline.ruler.enable('linkify')
  markdown.core.ruler.before('inline', 'meter_autolinks', ({ tokens, env }) => {
    for (const { type, content } of tokens)
      if (type === 'inline')
        budgetOf(env).spend('steps', STEPS_A_CANDIDATE * (content.match(CANDIDATE)?.length ?? 0))
  })
}
