import { escapeHtml } from '../../../core/html/escape.ts'
import { type Call, parseArguments, replaceCalls, type Tag } from '../syntax/calls.ts'
import { codeRanges, dedent, fenced, marginAt, outsideCode } from '../syntax/code.ts'
import { type CallContext, convertCall } from '../syntax/embeds.ts'

export interface ShortcodeContext extends CallContext {
  /** The HTML of one of the site's own shortcodes, if it is always the same. */
  fixedContent(name: string): string
  /** What `ref`, `relref` and `param` give. Undefined for any other shortcode. */
  valueOf(call: Pick<Call, 'name' | 'args'>): string | undefined
}

const SHORTCODE = /\{\{([<%])\s*(\/?)\s*([\w./-]*\w)((?:"(?:[^"\\]|\\.)*"|[^"]){0,5000}?)(\/?)\s*[>%]\}\}/g
const HIGHLIGHT = /\{\{[<%]\s*highlight\s+(.*?)[>%]\}\}([\s\S]*?)\{\{[<%]\s*\/\s*highlight\s*[>%]\}\}/g
const COMMENTED = /\{\{([<%])\/\*([\s\S]*?)\*\/([>%])\}\}/g

export function convertShortcodes(source: string, isMarkdown: boolean, context: ShortcodeContext): string {
  if (!/\{\{[<%]/.test(source)) return source
  const inCode = (code: string): string =>
    code.replace(SHORTCODE, (written, _, __, name: string, rest: string) => {
      const value = context.valueOf({ name, args: parseArguments(rest) })
      if (value === undefined) context.report(`"${name}" stands in code, and was left as it is.`, written)
      return value ?? written
    })
  const convert = (text: string, reveal: (part: string) => string): string => {
    const tags = Array.from(
      text.matchAll(SHORTCODE),
      ({ 0: written, 2: closes, 3: name = '', 4: rest = '', 5: isWhole, index }): Tag => ({
        name,
        args: parseArguments(reveal(rest)),
        kind: closes ? 'close' : isWhole ? 'whole' : 'open',
        start: index,
        end: index + written.length,
      }),
    )
    return replaceCalls(text, tags, (call) => {
      if (call.name === 'comment') return ''
      if (/^(raw|rawhtml|unsafe)$/.test(call.name)) return call.content ?? ''
      return (
        context.valueOf(call) ??
        convertCall({ ...call, content: call.content ?? context.fixedContent(call.name) }, context)
      )
    })
  }
  return outsideCode(withCodeBlocks(source, isMarkdown), false, convert, inCode).replace(
    COMMENTED,
    '{{$1$2$3}}',
  )
}

function withCodeBlocks(text: string, isMarkdown: boolean): string {
  const ranges = text.includes('highlight') ? codeRanges(text, false) : []
  return text.replace(HIGHLIGHT, (written, rest: string, code: string, offset: number) => {
    if (ranges.some(([start, end]) => start <= offset && offset < end)) return written
    const { 0: language = '', 1: options = '' } = parseArguments(rest)
    if (!isMarkdown)
      return `<pre><code class="language-${escapeHtml(language)}">${escapeHtml(code.trim())}</code></pre>`
    if (/hl_inline=true/.test(options)) return `\`\` ${code} \`\``
    const marked = /hl_lines=([\d -]+)/.exec(options)?.[1]?.trim().replaceAll(' ', ',')
    const margin = marginAt(text, offset)
    const isAtStart = offset === margin.length || text[offset - margin.length - 1] === '\n'
    const isAtEnd = /^[ \t]*(\n|$)/.test(text.slice(offset + written.length, offset + written.length + 80))
    const block = fenced(dedent(code, margin.length), marked ? `${language} {${marked}}` : language)
    return `${isAtStart ? '' : '\n'}${block}${isAtEnd ? '' : '\n'}`.replaceAll('\n', `\n${margin}`)
  })
}
