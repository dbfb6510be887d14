import type { Expression } from '../ast.ts'
import { type Cursor, TemplateSyntaxError } from './cursor.ts'

export const NAME = /[\p{L}_$][\p{L}\p{N}_$-]*/uy
const KEY = /[\p{L}\p{N}_$][\p{L}\p{N}_$-]*/uy
const KEYWORD = /(as|and|or)(?=\s)/y
const OPERAND_START = /["'@\p{L}\d_$]|-\d/uy
const MAX_OPERATORS = 32

export const NO_JAVASCRIPT =
  'Templates are not JavaScript: write {{a | date "iso"}}, {{a ?? b}} or <% if a and not b %>. To show braces as text, use <% verbatim %>.'

/** `a or b`, `a and b`, `not a`, `a == b`, loosest first. */
export function parseCondition(cursor: Cursor): Expression {
  return parseChain(cursor, 'or', () => parseChain(cursor, 'and', () => parseNegation(cursor)))
}

function parseChain(cursor: Cursor, operator: 'and' | 'or', parseSide: () => Expression): Expression {
  let left = parseSide()
  for (let count = 0; cursor.skipBlanks().sees(KEYWORD) && cursor.eat(operator); count++) {
    refuseLongChain(cursor, count)
    left = { type: 'binary', offset: left.offset, operator, left, right: parseSide() }
  }
  return left
}

function parseNegation(cursor: Cursor): Expression {
  const { offset } = cursor.skipBlanks()
  if (cursor.read(/not\s/y)) return { type: 'not', offset, value: parseComparison(cursor) }
  return parseComparison(cursor)
}

function parseComparison(cursor: Cursor): Expression {
  const left = parseValue(cursor)
  const operator = cursor.eat('==') ? '==' : cursor.eat('!=') ? '!=' : undefined
  return operator ? { type: 'binary', offset: left.offset, operator, left, right: parseValue(cursor) } : left
}

/** An operand followed by defaults and filters, which apply from left to right. */
export function parseValue(cursor: Cursor): Expression {
  let value = parseOperand(cursor)
  for (let count = 0; ; count++) {
    refuseLongChain(cursor, count)
    if (cursor.skipBlanks().eat('??')) {
      value = { type: 'default', offset: value.offset, value, fallback: parseOperand(cursor) }
    } else if (cursor.read(/\|(?!\|)/y)) {
      value = parseFilter(cursor, value)
    } else {
      return value
    }
  }
}

function parseFilter(cursor: Cursor, value: Expression): Expression {
  const { offset } = cursor.skipBlanks()
  const name = cursor.read(NAME) ?? cursor.unexpected('the name of a filter')
  const args: Expression[] = []
  while (cursor.skipBlanks().sees(OPERAND_START) && !cursor.sees(KEYWORD)) args.push(parseOperand(cursor))
  return { type: 'filter', offset, value, name, args }
}

function parseOperand(cursor: Cursor): Expression {
  const { offset } = cursor.skipBlanks()
  const quoted = cursor.read(/"[^"]*"|'[^']*'/y)
  if (quoted) return { type: 'literal', offset, value: quoted.slice(1, -1) }
  const number = cursor.read(/-?\d{1,15}(\.\d+)?/y)
  if (number) return { type: 'literal', offset, value: Number(number) }

  const isAttribute = cursor.eat('@')
  const name = readName(cursor, NAME)
  if (!isAttribute && (name === 'true' || name === 'false'))
    return { type: 'literal', offset, value: name === 'true' }
  const keys: string[] = []
  while (cursor.eat('.')) {
    refuseLongChain(cursor, keys.length)
    keys.push(readName(cursor, KEY))
  }
  return { type: 'path', offset, isAttribute, name, keys }
}

export function readName(cursor: Cursor, pattern: RegExp): string {
  const { offset } = cursor
  const name = cursor.read(pattern) ?? cursor.unexpected('a name', NO_JAVASCRIPT)
  // Emitted code reads plain objects, where these would find JavaScript's own machinery.
  if (name in Object.prototype)
    throw new TemplateSyntaxError(`"${name}" is reserved and cannot be a name.`, offset)
  return name
}

function refuseLongChain(cursor: Cursor, count: number): void {
  if (count < MAX_OPERATORS) return
  throw new TemplateSyntaxError(`This expression has more than ${MAX_OPERATORS} steps.`, cursor.offset)
}
