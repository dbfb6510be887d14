import type { MarkdownPartial } from './partial.ts'

const CODE = /<(pre|code|script|style|textarea|math)\b[\s\S]*?(?:<\/\1>|$)|<!--[\s\S]*?(?:-->|$)/gi
const TAG = /&lt;% *([\w./-]+)/g
const MOST_NAMES = 10

export function withoutCode(html: string): string {
  return html.replace(CODE, '')
}

/** The tags that look like calls and name no partial. `shown` is what became of `source`, `withoutCode`. */
export function unknownCalls(
  source: string,
  shown: string,
  partials: MarkdownPartial[],
): { name: string; text: string }[] {
  if (!shown.includes('&lt;%')) return []
  const known = new Set(partials.map(({ name }) => name))
  const looksMeant = (name: string): boolean =>
    /^img$|^[^/].*\.(html|svg)$/.test(name) || known.has(`${name}.html`)
  return [...new Set(Array.from(shown.matchAll(TAG), ([, name = '']) => name))]
    .filter((name) => !known.has(name) && looksMeant(name))
    .slice(0, MOST_NAMES)
    .flatMap((name) => {
      const text = new RegExp(`(?<![\\\\\`])<% *${name.replaceAll('.', '\\.')}(?![\\w./-])`).exec(source)?.[0]
      return text ? [{ name, text }] : []
    })
}
