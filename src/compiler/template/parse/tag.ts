import { nearest } from '../../diagnostics/suggest.ts'
import type { Asset, Attribute, Expression, Output } from '../ast.ts'
import { type Cursor, TemplateSyntaxError } from './cursor.ts'
import { NAME, NO_JAVASCRIPT, parseCondition, parseValue, readName } from './expression.ts'

export type Tag =
  | { kind: 'close'; name: string }
  | { kind: 'if'; condition: Expression }
  | { kind: 'else'; condition: Expression | undefined }
  | { kind: 'each'; list: Expression; variable: string }
  | { kind: 'verbatim' }
  | { kind: 'element'; name: string; attributes: Attribute[]; isSelfClosing: boolean }

const TAG_NAME = /[^\s%<>="'{}]+/y
const TAG_END = /%\/?>/y

/** Reads `{{ … }}`. */
export function parsePlaceholder(cursor: Cursor): Output | Asset {
  const { offset } = cursor
  cursor.eat('{{')
  if (cursor.skipBlanks().eat('+')) {
    const quoted = cursor.skipBlanks().read(/"[^"\n]*"|'[^'\n]*'/y)
    const path =
      quoted?.slice(1, -1) ??
      cursor.read(/[^{}\n"'<>]+/y)?.trim() ??
      cursor.unexpected('the path of an asset')
    cursor.expect('}}')
    return { type: 'asset', offset, end: cursor.offset, path }
  }
  const expression = parseCondition(cursor)
  cursor.expect('}}', NO_JAVASCRIPT)
  return { type: 'output', offset, end: cursor.offset, expression }
}

/** Reads `<% … %>`. */
export function parseTag(cursor: Cursor): Tag {
  cursor.eat('<%')
  const isClosing = cursor.skipBlanks().eat('/')
  const { offset } = cursor.skipBlanks()
  const name = cursor.read(TAG_NAME) ?? cursor.unexpected('a partial or a keyword', NO_JAVASCRIPT)
  const tag = isClosing ? ({ kind: 'close', name } as const) : parseKeyword(cursor, name)
  if (tag) {
    cursor.expect('%>', isClosing ? undefined : NO_JAVASCRIPT)
    return tag
  }
  refuseForeignKeyword(name, offset)
  const attributes = parseAttributes(cursor)
  return { kind: 'element', name, attributes, isSelfClosing: cursor.read(TAG_END) === '%/>' }
}

function parseKeyword(cursor: Cursor, keyword: string): Tag | undefined {
  switch (keyword) {
    case 'if':
      return { kind: 'if', condition: parseCondition(cursor) }
    case 'else':
      return {
        kind: 'else',
        condition: cursor.skipBlanks().read(/if\s/y) ? parseCondition(cursor) : undefined,
      }
    case 'each': {
      const list = parseValue(cursor)
      if (!cursor.read(/as\s+/y)) cursor.unexpected('"as"', 'A loop reads: <% each posts as post %>.')
      return { kind: 'each', list, variable: readName(cursor, NAME) }
    }
    case 'verbatim':
      return { kind: 'verbatim' }
    default:
      return undefined
  }
}

function refuseForeignKeyword(name: string, offset: number): void {
  const hint = /^end(if|each|for)?$/.test(name)
    ? 'A block ends with <%/ if %> or <%/ each %>.'
    : /^(elif|elsif|elseif)$/.test(name)
      ? 'Write <% else if … %>.'
      : /^for(each)?$/.test(name) || nearest(name, ['each'], 1)
        ? 'A loop reads: <% each posts as post %>.'
        : undefined
  if (hint) throw new TemplateSyntaxError(`Unknown keyword "${name}".`, offset, hint)
}

function parseAttributes(cursor: Cursor): Attribute[] {
  const attributes = new Map<string, Attribute>()
  while (!cursor.skipBlanks().sees(TAG_END)) {
    const { offset } = cursor
    if (!cursor.sees(NAME)) cursor.unexpected('an attribute, "%>" or "%/>"')
    const name = readName(cursor, NAME)
    if (attributes.has(name)) throw new TemplateSyntaxError(`Attribute "${name}" is given twice.`, offset)
    const parts = cursor.skipBlanks().eat('=') ? parseAttributeValue(cursor.skipBlanks()) : undefined
    attributes.set(name, { offset, name, parts })
  }
  return [...attributes.values()]
}

const VALUE_TEXT = {
  '"': /(?:[^"{]|\{(?!\{))+/y,
  "'": /(?:[^'{]|\{(?!\{))+/y,
  '': /(?:[^\s{%"'<>]|\{(?!\{)|%(?!\/?>))+/y,
}

function parseAttributeValue(cursor: Cursor): Attribute['parts'] {
  const start = cursor.offset
  const quote = cursor.eat('"') ? '"' : cursor.eat("'") ? "'" : ''
  const parts: Attribute['parts'] = []
  for (;;) {
    const { offset } = cursor
    const text = cursor.read(VALUE_TEXT[quote])
    if (text) parts.push({ type: 'text', offset, text })
    else if (cursor.sees('{{')) parts.push(parsePlaceholder(cursor))
    else break
  }
  if (!cursor.eat(quote)) throw new TemplateSyntaxError('This quote is never closed.', start)
  if (!quote && parts.length === 0) cursor.unexpected('a value')
  const [only] = parts
  if (quote || parts.length > 1 || only?.type !== 'text' || !/^(true|false)$/.test(only.text)) return parts
  // As text, `open=false` would be true.
  return [
    {
      type: 'output',
      offset: start,
      end: cursor.offset,
      expression: { type: 'literal', offset: start, value: only.text === 'true' },
    },
  ]
}
