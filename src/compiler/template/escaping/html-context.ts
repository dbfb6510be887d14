import { possibleUrlForm } from '../../../core/html/url-attributes.ts'
import { advanceScript, type ScriptState } from './script-context.ts'

/** Where a browser's tokenizer stands after some text. It follows the HTML standard's states. */
export type HtmlContext =
  | { mode: 'text' | 'tag open' | 'end tag open' | 'declaration' | 'declaration dash' | 'bogus comment' }
  | { mode: 'comment'; tail: string }
  | { mode: 'tag name' | 'before attribute'; tag: string }
  | { mode: 'attribute name' | 'after attribute name' | 'before value'; tag: string; attribute: string }
  | ValueContext
  | RawTextContext

interface RawTextContext {
  mode: 'raw text'
  tag: string
  /** What has been read of the end tag. */
  tail: string
  script: ScriptState
}

export interface ValueContext {
  mode: 'value'
  /** An end tag's name starts with a slash. */
  tag: string
  attribute: string
  quote: string
  /** How far a URL has come. Undefined in any other attribute. */
  url?: 'scheme' | 'scheme from data' | 'colon after data' | 'path' | 'query'
  /** The first characters of a URL, as the author typed them. */
  head: string
}

export const TEXT: HtmlContext = { mode: 'text' }

const RAW_TEXT_TAGS = new Set([
  'script',
  'style',
  'title',
  'textarea',
  'xmp',
  'iframe',
  'noembed',
  'noframes',
])
const BLANK = /[ \t\n\f\r]/
const MAX_NAME = 40

export function advance(context: HtmlContext, text: string): HtmlContext {
  let current = context
  for (let index = 0; index < text.length; index++) {
    if (current.mode === 'text') index = text.indexOf('<', index)
    if (index === -1) break
    current = step(current, text.charAt(index))
  }
  return current
}

function step(context: HtmlContext, character: string): HtmlContext {
  switch (context.mode) {
    case 'text':
      return character === '<' ? { mode: 'tag open' } : TEXT
    case 'tag open':
      if (/[a-z]/i.test(character)) return { mode: 'tag name', tag: character.toLowerCase() }
      if (character === '/') return { mode: 'end tag open' }
      if (character === '!') return { mode: 'declaration' }
      return character === '?' ? { mode: 'bogus comment' } : step(TEXT, character)
    case 'end tag open':
      if (/[a-z]/i.test(character)) return { mode: 'tag name', tag: `/${character.toLowerCase()}` }
      return step({ mode: 'bogus comment' }, character)
    case 'declaration':
    case 'declaration dash':
      if (character !== '-') return step({ mode: 'bogus comment' }, character)
      return context.mode === 'declaration' ? { mode: 'declaration dash' } : { mode: 'comment', tail: '--' }
    case 'bogus comment':
      return character === '>' ? TEXT : context
    case 'comment':
      if (character === '>' && context.tail.startsWith('--')) return TEXT
      return { mode: 'comment', tail: /--!$|-{1,2}$/.exec(context.tail + character)?.[0] ?? '' }
    case 'value':
      return stepValue(context, character)
    case 'raw text':
      return stepRawText(context, character)
    default:
      return stepTag(context, character)
  }
}

type TagContext = Exclude<Extract<HtmlContext, { tag: string }>, { mode: 'value' | 'raw text' }>

function stepTag(context: TagContext, character: string): HtmlContext {
  const { tag } = context
  if (character === '>') return afterTag(tag)
  const isBlank = BLANK.test(character)
  if (context.mode === 'before value') {
    if (isBlank) return context
    const isQuote = character === '"' || character === "'"
    return isQuote ? startValue(context, character) : stepValue(startValue(context, ''), character)
  }
  if (character === '/') return { mode: 'before attribute', tag }
  if ('attribute' in context) {
    if (character === '=') return { ...context, mode: 'before value' }
    if (isBlank) return { ...context, mode: 'after attribute name' }
    if (context.mode === 'attribute name')
      return { ...context, attribute: extend(context.attribute, character) }
  }
  if (isBlank) return { mode: 'before attribute', tag }
  if (context.mode === 'tag name') return { mode: 'tag name', tag: extend(tag, character) }
  return { mode: 'attribute name', tag, attribute: character.toLowerCase() }
}

function extend(name: string, character: string): string {
  return name.length < MAX_NAME ? name + character.toLowerCase() : name
}

function afterTag(tag: string): HtmlContext {
  return RAW_TEXT_TAGS.has(tag) ? { mode: 'raw text', tag, tail: '', script: 'operator' } : TEXT
}

export function startValue(
  { tag, attribute }: { tag: string; attribute: string },
  quote: string,
): ValueContext {
  const form = possibleUrlForm(tag, attribute)
  // An image candidate runs no script whatever its scheme, so only its query needs care.
  const url = form === 'srcset' ? 'path' : form === 'url' || form === 'list' ? 'scheme' : undefined
  return { mode: 'value', tag, attribute, quote, url, head: '' }
}

function stepValue(context: ValueContext, character: string): HtmlContext {
  const { tag, quote, url } = context
  if (quote ? character === quote : BLANK.test(character)) return { mode: 'before attribute', tag }
  if (!quote && character === '>') return afterTag(tag)
  if (url !== undefined && possibleUrlForm(tag, context.attribute) === 'srcset') {
    // Only whether the value has begun is kept of its head.
    const isQuery = /[?#]/.test(character) || (url === 'query' && !BLANK.test(character))
    return { ...context, head: ' ', url: isQuery ? 'query' : 'path' }
  }
  if (url === undefined || url === 'colon after data' || character <= ' ') return context
  const head = context.head.length < 16 ? context.head + character.toLowerCase() : context.head
  if (character === ':' && url === 'scheme from data') return { ...context, url: 'colon after data' }
  if (character === '?' || character === '#') return { ...context, head, url: 'query' }
  return { ...context, head, url: url !== 'query' && (character === '/' || character === ':') ? 'path' : url }
}

function stepRawText(context: HtmlContext & { mode: 'raw text' }, character: string): HtmlContext {
  const endTag = `</${context.tag}`
  if (context.tail === endTag && /[ \t\n\f\r/>]/.test(character)) {
    return step({ mode: 'before attribute', tag: `/${context.tag}` }, character)
  }
  const longer = context.tail + character.toLowerCase()
  const tail = endTag.startsWith(longer) ? longer : character === '<' ? '<' : ''
  const script = context.tag === 'script' ? advanceScript(context.script, character) : context.script
  return tail === context.tail && script === context.script ? context : { ...context, tail, script }
}

/** For messages: "inside a comment". */
export function describe(context: HtmlContext): string {
  if (context.mode === 'value') return `inside the value of "${context.attribute}"`
  if (context.mode === 'raw text') return `inside <${context.tag}>`
  return context.mode === 'comment' ? 'inside a comment' : 'inside a tag'
}
