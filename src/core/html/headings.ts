import { unescapeHtml } from './escape.ts'
import { plainText } from './html.ts'

export interface Heading {
  id: string
  title: string
  children: Heading[]
}

const HEADING = /<!--[\s\S]*?-->|<h([1-6])\s(?:[^<>]*\s)?id=["']([^"']+)[^<>]*>([\s\S]*?)<\/h\1>/gi
const NOTE = /<sup class="footnote-ref">.*?<\/sup>/g

/** The nested headings of a body, less a first `<h1>` that is the page's title. */
export function headingsOf(html: string, pageTitle: string | undefined): Heading[] {
  const top: Heading[] = []
  const open: [level: string, heading: Heading][] = []
  for (const [, level, id = '', inner = ''] of html.matchAll(HEADING)) {
    const heading = { id: unescapeHtml(id), title: plainText(inner.replace(NOTE, '')), children: [] }
    if (!level || (level === '1' && top.length === 0 && heading.title === pageTitle)) continue
    while ((open.at(-1)?.[0] ?? '') >= level) open.pop()
    ;(open.at(-1)?.[1].children ?? top).push(heading)
    open.push([level, heading])
  }
  return top
}
