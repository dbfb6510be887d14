// Converts other parsers' additions to Markdown: attribute lists and ::: blocks.
import { escapeHtml } from '../../../core/html/escape.ts'
import { type Call, parseArguments, partialCall, replaceCalls, tagAt } from './calls.ts'
import { hideFormulas, outsideCode } from './code.ts'
import { type CallContext, noteKind } from './embeds.ts'
import { convertCall } from './known-calls.ts'
import { openFencesInHtml, openMarkdownInHtml } from './markdown-in-html.ts'

const ATTRIBUTE = String.raw`(?:[.#][\w:-]+(?![\w:-])|:?[\w-]+=(?:"[^"{}]*"|'[^'\n]*'|[^\s}"']+(?![^\s}])))`
/** Kramdown's starts with a colon. Goldmark's and markdown-it's does not. */
const LIST = String.raw`\{(?::\s*(?:${ATTRIBUTE}|[\w-]+(?![\w-]))|[ \t]*${ATTRIBUTE})(?:(?:[ \t,]*|\n)${ATTRIBUTE})*[ \t]*\}`
const OWN_LINE = new RegExp(String.raw`^([ \t>]*)(${LIST})[ \t]*$`)
const AFTER_HEADING = new RegExp(String.raw`^(#{1,6} .*?)[ \t#]*(${LIST})[ \t]*$`, 'gm')
const INLINE = new RegExp(String.raw`(?<=[)\]*_>\ufdd1])${LIST}|(?=\{:)${LIST}`, 'g')
const CONTAINER = /(?<=^[ \t]*):{3,}[ \t]*(?:\{?\.?([a-z][\w-]*)(?:\[(.*)\])?(.*))?$/gim

export function convertExtensions(markdown: string, context: CallContext): string {
  if (!/\{|:::|markdown ?=|>\s*(```|~~~)|^\*\[|<\/\w+-/m.test(markdown)) return markdown
  return outsideCode(openFencesInHtml(openMarkdownInHtml(markdown)), true, (masked, _, hide) => {
    const text = customElements(hideFormulas(masked, hide), context)
    return containers(attributeLists(kramdownTags(text, context)), context)
  })
}

/** An empty custom element was drawn by one of the old theme's scripts. */
function customElements(text: string, context: CallContext): string {
  const empty = /<([a-z]+(?:-[a-z]+)+)((?:\s[^<>]*)?)>\s*<\/\1>/g
  return text.replace(empty, (written, name: string, rest: string) => {
    if (/youtube|vimeo/.test(name))
      return convertCall({ name, args: parseArguments(rest), isBlock: true }, context)
    context.report(`"${name}" is an element that shows nothing without its script.`, written)
    return written
  })
}

function kramdownTags(text: string, { report }: CallContext): string {
  const abbreviations: [string, string][] = []
  let result = text
    .replace(
      /\{::comment\}[\s\S]*?\{:\/(comment)?\}|\{::options\b.*?\/\}|\{::nomarkdown\}|\{:\/(nomarkdown)?\}/g,
      '',
    )
    .replace(/^(?:[*-]|1\.) .*\n[ \t]*\{:[ \t]*toc\b.*\}[ \t]*$|^\[\[toc\]\]$/gim, (toc) => {
      report('A table of contents was left out. A layout can show "page.toc".', toc)
      return ''
    })
    .replace(/^\*\[([^\]\n]+)\]:[ \t]*(.*)\n?/gm, (_, short: string, long: string) => {
      abbreviations.push([short, long])
      return ''
    })
  for (const [short, long] of abbreviations) {
    const word = new RegExp(String.raw`(?<=^|\s)${short.replace(/\W/g, '\\$&')}(?=[\s.,;:]|$)`)
    result = result.replace(word, () => `<abbr title="${escapeHtml(long)}">${short}</abbr>`)
  }
  return result
}

const idIn = (list: string): string | undefined =>
  /(?:^\{:?|\s)(?:#|id=["']?)([\w:-]+)/.exec(list.replace(/(?<!id)="[^"]*"/g, ''))?.[1]

/**
 * Keeps an id, and turns a class such as `.warning` into a note. Other attributes were for the old theme, and are
 * dropped.
 */
function attributeLists(text: string): string {
  const lines: string[] = []
  const given = text.split('\n')
  for (const [index, line] of given.entries()) {
    const [, margin = '', list] = OWN_LINE.exec(line) ?? []
    if (!list) {
      lines.push(line)
      continue
    }
    // After an empty line, it belongs to the block that follows.
    if (!lines.at(-1)?.trim()) {
      const end = given.findIndex(
        (next, at) => at > index && (next.trim() === '' || /^#+ /.test(given[at - 1] ?? '')),
      )
      const block = given.splice(index + 1, (end < 0 ? given.length : end) - index - 1)
      lines.push(...block.filter((next) => !OWN_LINE.test(next)))
    }
    const start = lines.findLastIndex((earlier) => earlier.trim() === '') + 1
    const id = idIn(list)
    const kinds = Array.from(list.matchAll(/[.-](\w+)/g), ([, word]) => noteKind(word)).filter(Boolean)
    const heading = lines.length - (/^(=+|-+)\s*$/.test(lines.at(-1) ?? '') ? 2 : 1)
    if (heading >= start && (heading < lines.length - 1 || /^#+ /.test(lines[heading] ?? ''))) {
      if (id) lines[heading] = `${lines[heading]?.replace(/[ \t]+#*[ \t]*$/, '')} {#${id}}`
      continue
    }
    if (kinds.length > 0 && margin === '' && start < lines.length) {
      const block = lines.splice(start).join('\n')
      const kind = kinds.find((word) => word !== 'note') ?? 'note'
      lines.push(partialCall('note', { kind }, block.startsWith('>') ? block.replace(/^> ?/gm, '') : block))
    }
    if (
      id &&
      /^[ \t]*[\p{L}\d[*_]/u.test(lines[start] ?? '') &&
      !/^\s*(\*|\d+\.) |^\[.*\]:/.test(lines[start] ?? '')
    )
      lines[start] = lines[start]?.replace(/^[ \t]*/, `$&<a id="${id}"></a>`) ?? ''
    else if (id) lines.splice(start, 0, `${margin}<a id="${id}"></a>`, margin.trimEnd())
  }
  return (
    lines
      .join('\n')
      // Pandoc's mark for a heading with no number.
      .replace(/^(#{1,6} .*?)[ \t]*\{-[ \t]*([^{}\n]*)\}[ \t]*$/gm, (_, title: string, rest: string) =>
        rest ? `${title} {${rest}}` : title,
      )
      .replace(AFTER_HEADING, (_, title: string, list: string) =>
        idIn(list) ? `${title} {#${idIn(list)}}` : title,
      )
      .replace(INLINE, (list) => (idIn(list) ? `<a id="${idIn(list)}"></a>` : ''))
  )
}

function containers(text: string, context: CallContext): string {
  const tags = Array.from(text.matchAll(CONTAINER), (match) => {
    const [, name = '', label, rest = ''] = match
    const attributes = /\{(.*)\}/.exec(rest)?.[1] ?? (rest.endsWith('}') ? rest.slice(0, -1) : undefined)
    const title = label ?? (attributes === undefined ? rest.trim() : parseArguments(attributes).title)
    return tagAt(match, ':::', { kind: name, ...(title && { title }) }, name ? '' : '/')
  })
  if (!tags.some(({ kind }) => kind === 'open')) return text
  // A block that is never closed only styled the text after it.
  return replaceCalls(text, tags, ({ args: { kind = '', ...args }, content }: Call) =>
    content === undefined
      ? (args.title ?? '')
      : noteKind(kind) && content
        ? partialCall('note', { kind: noteKind(kind), title: args.title }, content)
        : convertCall({ name: kind, args, content, isBlock: true }, context),
  )
}
