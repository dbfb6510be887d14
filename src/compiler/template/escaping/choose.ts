import type { Node } from '../ast.ts'
import { type HtmlContext, startValue, type ValueContext } from './html-context.ts'
import { isCode } from './script-context.ts'

/** The runtime's escaping functions, by name. */
export type Escaper =
  'text' | 'attribute' | 'url' | 'query' | 'script' | 'style' | 'comment' | 'unquoted' | 'quoted'

/** The escapers apply in order. */
export type Escaping = { escapers: Escaper[]; after: HtmlContext } | { refusal: string; hint?: string }

/** Decides how a value is escaped where it stands, or why it cannot be. */
export function chooseEscaping(
  context: HtmlContext,
  lastFilter: string | undefined,
  next: Node | undefined,
): Escaping {
  switch (context.mode) {
    case 'text':
      return { escapers: ['text'], after: context }
    case 'comment':
      return { escapers: ['comment'], after: { mode: 'comment', tail: '' } }
    case 'raw text':
      return inRawText(context)
    case 'value':
      return inValue(context, lastFilter, context.quote ? [] : ['unquoted'])
    case 'before value':
      return atUnquotedStart(startValue(context, ''), lastFilter, next)
    default:
      return {
        refusal: "A value cannot be a tag's or an attribute's name.",
        hint: 'Choose between fixed names with <% if %>, or write a "<" that is only text as &lt;.',
      }
  }
}

function inRawText(context: HtmlContext & { mode: 'raw text' }): Escaping {
  // JSON never starts with a slash, so `a <{{b}}` is safe in a script.
  if (context.tail.length > (context.tag === 'script' ? 1 : 0)) {
    return { refusal: `A value here could complete the end tag of <${context.tag}>.` }
  }
  if (context.tag !== 'script')
    return { escapers: [context.tag === 'style' ? 'style' : 'attribute'], after: context }
  if (isCode(context.script))
    return { escapers: ['script'], after: { ...context, tail: '', script: 'operand' } }
  return {
    refusal: 'A value cannot stand inside a JavaScript string, comment or regular expression.',
    hint: 'It is written as JSON, with quotes of its own: const title = {{title | json}}',
  }
}

function inValue(context: ValueContext, lastFilter: string | undefined, outer: Escaper[]): Escaping {
  const { attribute, url, head } = context
  const using = (escaper: Escaper, after = context): Escaping => ({ escapers: [escaper, ...outer], after })
  if (/^on(?!(ce|e|ly)$)/.test(attribute) || attribute === 'srcdoc') {
    return {
      refusal: `No escaping makes a value safe in "${attribute}".`,
      hint: 'Put the value in a data- attribute and read it from a script.',
    }
  }
  if (attribute === 'style') return using('style')
  if (/^(javascript:|vbscript:|data:(?!image\/[a-rt-z]))/.test(head)) {
    return { refusal: `No escaping makes a value safe in a ${head.split(':')[0]}: URL.` }
  }
  if (url === 'scheme' || url === 'scheme from data')
    return using('url', { ...context, url: 'scheme from data' })
  // A value inside a URL has begun it, whatever follows.
  const after = url === 'path' && head === '' ? { ...context, head: ' ' } : context
  return using(
    url === 'query' && lastFilter !== 'urlencode' && lastFilter !== 'raw' ? 'query' : 'attribute',
    after,
  )
}

/** An empty unquoted value would swallow the next attribute, so one that stands alone is given quotes. */
function atUnquotedStart(
  context: ValueContext,
  lastFilter: string | undefined,
  next: Node | undefined,
): Escaping {
  const following = next?.type === 'text' ? next.text : ''
  if (/^([ \t\n\f\r>]|\/>)/.test(following)) {
    const escaping = inValue(context, lastFilter, ['quoted'])
    return 'refusal' in escaping
      ? escaping
      : { ...escaping, after: { mode: 'before attribute', tag: context.tag } }
  }
  if (/^[^"']/.test(following)) return inValue(context, lastFilter, ['unquoted'])
  return { refusal: `The value of "${context.attribute}" needs quotes around it.` }
}
