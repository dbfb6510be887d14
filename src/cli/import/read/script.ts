// Reads a script's literal values. No code is run, so a computed value is undefined.

import { type AnyNode, parse } from 'acorn'
import { transformSync } from 'esbuild'
import { ContentError } from '../../../compiler/diagnostics/content-error.ts'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import type { Values } from '../old-site.ts'
import { recordOf } from './values.ts'

export interface Script {
  /** Its default export, or else its named ones. */
  exported: unknown
  constants: Values
  /** Its syntax tree, in the order of the source. */
  nodes: AnyNode[]
  /** The arguments of every call to a function or a method of this name, and of this owner if one is given. */
  callsTo(name: string, owner?: string): unknown[][]
  /** Every object literal in it. */
  objects(): Values[]
}

export const SCRIPT_ENDS = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts']

export function readScript(source: string): Script {
  const nodes = [...descendants(parseScript(source))]
  const constants: Values = Object.create(null)
  const read = (node: AnyNode | null | undefined): unknown => literal(node, constants)
  let exported: unknown
  for (const node of nodes) {
    if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier')
      constants[node.id.name] ??= read(node.init)
  }
  for (const node of nodes) {
    if (node.type === 'ExportDefaultDeclaration') exported = read(node.declaration)
    if (node.type === 'ExportSpecifier' && nameIn(node.exported) === 'default') exported = read(node.local)
    if (node.type === 'AssignmentExpression' && nameIn(node.left) === 'exports') exported = read(node.right)
  }
  return {
    exported: exported ?? { ...constants },
    constants,
    nodes,
    callsTo: (name, owner) =>
      nodes.flatMap((node) =>
        node.type === 'CallExpression' &&
        nameIn(node.callee) === name &&
        (!owner || (node.callee.type === 'MemberExpression' && nameIn(node.callee.object) === owner))
          ? [node.arguments.map(read)]
          : [],
      ),
    objects: () =>
      nodes.filter(({ type }) => type === 'ObjectExpression').map((node) => recordOf(read(node))),
  }
}

/** The syntax tree of the script that opens an Astro page. Empty if it cannot be read. */
export function nodesOfPage(page: string): AnyNode[] {
  try {
    return [...descendants(parseScript(/^\s*---([\s\S]*?)^---/m.exec(page)?.[1] ?? ''))]
  } catch {
    return []
  }
}

function parseScript(source: string): AnyNode {
  try {
    const { code } = transformSync(source, { loader: 'ts', logLevel: 'silent' })
    return parse(code, { ecmaVersion: 'latest', sourceType: 'module', allowReturnOutsideFunction: true })
  } catch (error) {
    const reason = (error as Error).message.split('\n').at(-1)?.replace('<stdin>:', 'line ')
    throw new ContentError('bad-yaml', `This script cannot be read: ${reason}.`)
  }
}

function* descendants(node: AnyNode): Generator<AnyNode> {
  yield node
  for (const child of Object.values(node).flat())
    if (isRecord(child) && typeof child.type === 'string') yield* descendants(child as unknown as AnyNode)
}

/** Only the nodes within `outer`, so that a constant elsewhere in the script cannot hide a parameter. */
export function nodesWithin(outer: AnyNode, nodes: AnyNode[]): AnyNode[] {
  return nodes.filter(({ start, end }) => outer.start <= start && end <= outer.end)
}

export function nameIn(node: AnyNode): string | undefined {
  if (node.type === 'MemberExpression') return nameIn(node.property)
  return node.type === 'Identifier' ? node.name : node.type === 'Literal' ? String(node.value) : undefined
}

function literal(node: AnyNode | null | undefined, constants: Values): unknown {
  const read = (child: AnyNode | null | undefined): unknown => literal(child, constants)
  switch (node?.type) {
    case 'Literal':
      return typeof node.value === 'object' || typeof node.value === 'bigint' ? undefined : node.value
    case 'Identifier':
      return constants[node.name]
    case 'MemberExpression':
      return new Map(Object.entries(recordOf(read(node.object)))).get(nameIn(node.property) ?? '')
    case 'TemplateLiteral': {
      const parts = node.quasis.flatMap(({ value, tail }, index) =>
        tail ? [value.cooked] : [value.cooked, read(node.expressions[index])],
      )
      return parts.includes(undefined) ? undefined : parts.join('')
    }
    case 'ArrayExpression':
      return node.elements.map(read).filter((item) => item !== undefined)
    case 'ObjectExpression':
      return Object.fromEntries(
        node.properties
          .flatMap((property) =>
            property.type === 'Property'
              ? [[nameIn(property.key), read(property.value)]]
              : Object.entries(recordOf(read(property.argument))),
          )
          .filter(([, value]) => value !== undefined),
      )
    case 'LogicalExpression':
      return read(node.left) ?? read(node.right)
    // `defineConfig({…})`, `glob({…})`, `new Date('…')` and their like stand for their argument.
    case 'CallExpression':
    case 'NewExpression':
      return /^(define\w*|glob|freeze|Date|resolve)$/.test(nameIn(node.callee) ?? '')
        ? read(node.arguments[0])
        : undefined
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return read(node.body)
    case 'BlockStatement':
      return read(node.body.find((statement) => statement.type === 'ReturnStatement')?.argument)
    default:
      return undefined
  }
}
