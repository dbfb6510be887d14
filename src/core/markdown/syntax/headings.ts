import type { Token } from 'markdown-exit/core'
import { textOf } from '../words.ts'

/** `{#id}`, `{ #id }`, or Kramdown's `{: #id}`. */
const OWN_ID = /\{:? *#([^\s{}]+) *\}$/

/** GitHub's id for a heading, so that links written against it hold. */
export function idFromWords(words: string): string {
  const lower = words.normalize('NFC').trim().toLowerCase()
  // The pattern for all of Unicode takes milliseconds to compile.
  const others = /[^ -~]/.test(lower) ? /[^\p{L}\p{M}\p{N}_ -]/gu : /[^\w -]/g
  return lower.replace(others, '').replaceAll(' ', '-') || 'section'
}

/** Takes the author's own id out of the heading's text, and out of its source. */
export function headingId(inline: Token, used: Map<string, number>): string {
  const last = inline.children?.at(-1)
  const own = last?.type === 'text' ? OWN_ID.exec(last.content) : null
  if (last && own) {
    last.content = last.content.slice(0, own.index).trimEnd()
    inline.content = inline.content.replace(OWN_ID, '')
  }
  const base = own?.[1] ?? idFromWords(textOf(inline.children))
  let id = base
  while (used.has(id)) {
    const count = (used.get(base) ?? 0) + 1
    used.set(base, count)
    id = `${base}-${count}`
  }
  used.set(id, 0)
  return id
}
