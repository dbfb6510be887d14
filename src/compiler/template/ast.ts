import { unescapeHtml } from '../../core/html/escape.ts'
import type { Source } from '../diagnostics/diagnostics.ts'

export interface Path {
  type: 'path'
  offset: number
  /** Written with `@`. */
  isAttribute: boolean
  name: string
  keys: string[]
}

export type Expression =
  | Path
  | { type: 'literal'; offset: number; value: string | number | boolean }
  | { type: 'default'; offset: number; value: Expression; fallback: Expression }
  | { type: 'filter'; offset: number; value: Expression; name: string; args: Expression[] }
  | { type: 'not'; offset: number; value: Expression }
  | {
      type: 'binary'
      offset: number
      operator: '==' | '!=' | 'and' | 'or'
      left: Expression
      right: Expression
    }

export interface Text {
  type: 'text'
  offset: number
  text: string
}

export interface Output {
  type: 'output'
  offset: number
  end: number
  expression: Expression
}

export interface Asset {
  type: 'asset'
  offset: number
  end: number
  path: string
}

export interface Attribute {
  offset: number
  name: string
  /** Undefined for an attribute with no `=`, which is `true`. */
  parts: (Text | Output | Asset)[] | undefined
}

export interface Slot {
  offset: number
  name: string
  body: Node[]
}

export interface Call {
  type: 'call'
  offset: number
  partial: string
  attributes: Attribute[]
  slots: Slot[]
}

export interface Img {
  type: 'img'
  offset: number
  attributes: Attribute[]
}

export interface If {
  type: 'if'
  offset: number
  branches: { condition: Expression; body: Node[] }[]
  otherwise: Node[]
}

export interface Each {
  type: 'each'
  offset: number
  list: Expression
  variable: string
  body: Node[]
  otherwise: Node[]
}

export type Node = Text | Output | Asset | Call | Img | If | Each

export interface Template {
  source: Required<Source>
  nodes: Node[]
  /** The tree is a best guess, so what is missing from it proves nothing. */
  hasSyntaxErrors: boolean
  /** What `slotsOf` found in these nodes. */
  slots?: { of: Node[]; names: Set<string> }
}

/** The node lists directly inside a node, the values of its attributes among them. */
export function childrenOf(node: Node): Node[][] {
  switch (node.type) {
    case 'call':
      return [...node.attributes.map(({ parts }) => parts ?? []), ...node.slots.map(({ body }) => body)]
    case 'img':
      return node.attributes.map(({ parts }) => parts ?? [])
    case 'if':
      return [...node.branches.map(({ body }) => body), node.otherwise]
    case 'each':
      return [node.body, node.otherwise]
    default:
      return []
  }
}

export function walk(nodes: Node[], visit: (node: Node) => void): void {
  for (const node of nodes) {
    visit(node)
    for (const children of childrenOf(node)) walk(children, visit)
  }
}

/** Every expression that a node holds itself, and the ones inside those. */
export function expressionsOf(node: Node): Expression[] {
  if (node.type === 'output') return flatten(node.expression)
  if (node.type === 'each') return flatten(node.list)
  return node.type === 'if' ? node.branches.flatMap(({ condition }) => flatten(condition)) : []
}

function flatten(expression: Expression): Expression[] {
  switch (expression.type) {
    case 'default':
      return [expression, ...flatten(expression.value), ...flatten(expression.fallback)]
    case 'filter':
      return [expression, ...flatten(expression.value), ...expression.args]
    case 'not':
      return [expression, ...flatten(expression.value)]
    case 'binary':
      return [expression, ...flatten(expression.left), ...flatten(expression.right)]
    default:
      return [expression]
  }
}

/** The expression of an attribute that is one placeholder and nothing else. Its value is passed as it is. */
export function soleExpression({ parts }: Attribute): Expression | undefined {
  return parts?.length === 1 && parts[0]?.type === 'output' ? parts[0].expression : undefined
}

/** The `src` of an `img`, if it holds no data. `{{+ /static/a.jpg}}` names the same image as the path alone. */
export function constantSource({ parts = [] }: Attribute): string | undefined {
  if (parts.some(({ type }) => type === 'output')) return undefined
  return parts
    .map((part) => (part.type === 'text' ? unescapeHtml(part.text) : part.type === 'asset' ? part.path : ''))
    .join('')
}
