// Evaluates the short expressions that make a page's URL. No code is run: only the operations listed here are known,
// and anything else gives undefined.

import type { AnyNode } from 'acorn'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { slugify } from '../../../core/urls/paths.ts'
import type { Values } from '../old-site.ts'
import { dateParts } from './date-parts.ts'
import { localTimeOf } from './fields.ts'
import { nameIn } from './script.ts'

interface Scope {
  /** All the script's nodes, in which constants are looked up. */
  nodes: AnyNode[]
  /** The value of a name that is not one of the script's constants. */
  free(name: string): unknown
}

const MAX_STEPS = 2000
const UNKNOWN = new Error('Only running it would tell.')
const DATE_TOKENS: Values = { yyyy: 'year', YYYY: 'year', MM: 'month', LL: 'month', dd: 'day', DD: 'day' }

export function evaluate(formula: AnyNode, { nodes, free }: Scope): unknown {
  let steps = 0
  const read = (node: AnyNode | null | undefined): unknown => {
    if (++steps > MAX_STEPS) throw UNKNOWN
    switch (node?.type) {
      case 'Literal':
        return node.value
      case 'Identifier':
        return node.name === 'undefined' ? undefined : constant(node.name, node.start)
      case 'ChainExpression':
        return read(node.expression)
      case 'TemplateLiteral':
        return node.quasis
          .map(({ value, tail }, index) => value.cooked + (tail ? '' : text(read(node.expressions[index]))))
          .join('')
      case 'MemberExpression':
        return member(read(node.object), node.computed ? read(node.property) : nameIn(node.property))
      case 'LogicalExpression': {
        const left = read(node.left)
        const isSettled = node.operator === '&&' ? !left : node.operator === '||' ? left : left !== undefined
        return isSettled ? left : read(node.right)
      }
      case 'ConditionalExpression':
        return read(read(node.test) ? node.consequent : node.alternate)
      case 'UnaryExpression':
        if (node.operator === '!') return !read(node.argument)
        if (node.operator !== '-') throw UNKNOWN
        return -Number(read(node.argument))
      case 'BinaryExpression': {
        const [left, right] = [read(node.left), read(node.right)]
        if (/^[=!]==?$/.test(node.operator)) return (left === right) === node.operator.startsWith('=')
        if (node.operator !== '+') throw UNKNOWN
        return typeof left === 'number' && typeof right === 'number' ? left + right : text(left) + text(right)
      }
      case 'CallExpression':
      case 'NewExpression': {
        const name = nameIn(node.callee) ?? ''
        if (/^(Date|fromISO|fromJSDate|parseISO|dayjs|moment)$/.test(name))
          return dateOf(read(node.arguments[0]))
        const args = node.arguments.map(read)
        if (node.callee.type === 'MemberExpression') return method(read(node.callee.object), name, args)
        if (name === 'String') return text(args[0])
        if (/^(slugify|kebabCase)/.test(name)) return slugify(text(args[0]))
        return method(args[0], name, args.slice(1))
      }
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return read(node.body)
      case 'BlockStatement':
        return returned(node)?.[0]
      default:
        throw UNKNOWN
    }
  }
  const returned = (node: AnyNode | null | undefined): [unknown] | undefined => {
    if (!node || node.type === 'VariableDeclaration') return undefined
    if (node.type === 'ReturnStatement') return [node.argument ? read(node.argument) : undefined]
    if (node.type === 'IfStatement') return returned(read(node.test) ? node.consequent : node.alternate)
    if (node.type !== 'BlockStatement') throw UNKNOWN
    return node.body.reduce<[unknown] | undefined>((result, next) => result ?? returned(next), undefined)
  }
  const constant = (name: string, before: number): unknown => {
    for (const node of nodes.toReversed()) {
      if (node.type !== 'VariableDeclarator' || node.end > before || !node.init) continue
      const { id, init } = node
      if (nameIn(id) === name) return read(init)
      if (id.type === 'ObjectPattern')
        for (const part of id.properties)
          if (part.type === 'Property' && nameIn(part.value) === name)
            return member(read(init), nameIn(part.key))
      const index =
        id.type === 'ArrayPattern' ? id.elements.findIndex((part) => part && nameIn(part) === name) : -1
      if (index >= 0) return member(read(init), index)
    }
    return free(name)
  }
  try {
    return read(formula)
  } catch (error) {
    if (error === UNKNOWN) return undefined
    throw error
  }
}

function text(value: unknown): string {
  if (typeof value !== 'number' && (typeof value !== 'string' || value.length > 2000)) throw UNKNOWN
  return String(value)
}

function member(owner: unknown, key: unknown): unknown {
  if (!isRecord(owner) && !Array.isArray(owner)) throw UNKNOWN
  return new Map(Object.entries(owner)).get(String(key))
}

function dateOf(value: unknown): Date {
  const date = value instanceof Date ? value : localTimeOf(text(value))
  if (!date) throw UNKNOWN
  return date
}

function method(owner: unknown, name: string, [first, second]: unknown[]): unknown {
  const [from, to] = [Number(first ?? 0), second === undefined ? undefined : Number(second)]
  if (Array.isArray(owner)) {
    if (name === 'join') return owner.join(text(first))
    if (name === 'slice') return owner.slice(from, to)
    if (name === 'pop' || name === 'at') return owner.at(name === 'at' ? from : -1)
    throw UNKNOWN
  }
  const unit = /^get(?:UTC)?(FullYear|Month|Date)$/.exec(name)?.[1]
  if (unit) return dateOf(owner)[`getUTC${unit as 'FullYear' | 'Month' | 'Date'}`]()
  switch (name) {
    case 'toISOString':
      return dateOf(owner).toISOString()
    case 'format':
    case 'toFormat':
      return text(first).replace(/[a-z]+/gi, (token) =>
        text(dateParts(dateOf(owner))[String(DATE_TOKENS[token])]),
      )
    case 'toString':
      return text(owner)
    case 'toLowerCase':
      return text(owner).toLowerCase()
    case 'padStart':
      return text(owner).padStart(Math.min(from, 20), text(second))
    case 'slice':
    case 'substring':
      return text(owner).slice(from, to)
    case 'split':
      return text(owner).split(text(first))
    case 'replace':
      return text(owner).replace(first instanceof RegExp ? first : text(first), text(second))
    case 'replaceAll':
      return text(owner).replaceAll(text(first), text(second))
    default:
      throw UNKNOWN
  }
}
