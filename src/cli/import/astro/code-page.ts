// Finds what a page in Astro or React shows, by putting its literal values into its markup. Nothing is run: what takes
// any other work is left out.
import { posix } from 'node:path'
import type { AnyNode } from 'acorn'
import { escapeHtml } from '../../../core/html/escape.ts'
import type { Values } from '../old-site.ts'
import type { OldFolder } from '../read/old-folder.ts'
import { nameIn, parseScript } from '../read/script.ts'
import { listOf, recordOf, textOf } from '../read/values.ts'
import { BLOCKS } from '../wordpress/to-markdown.ts'
import { findImport } from './imports.ts'

/** `params` are those of its route, if it is one of several pages that a file made. */
export interface CodePage {
  params: Values
  title?: string
  html: string
}

type Callable = (...args: unknown[]) => unknown

const MAX_STEPS = 500_000
/** An import looks for files, which takes far longer than a step. */
const IMPORT_STEPS = 100
const MAX_DEPTH = 12
const MAX_LENGTH = 1_000_000
const THEME = /^(Site|Base|Main)?(Head|Header|Footer|Nav|Navbar|NavBar|Navigation|Menu|Side[bB]ar|SEO|Meta)$/
const HEADING = /(?<=<h\d[^>]*>).*?(?=<\/h\d>)/
const AS_TAG: Values = { Image: 'img', Picture: 'img', Link: 'a', Heading: 'h2' }
const KEPT_TAG = new RegExp(
  `^(${BLOCKS}|a|b|i|em|strong|code|img|iframe|video|source|head|button|svg|noscript)$`,
)
const VOID =
  /<(area|br|col|embed|hr|img|input|link|meta|source|track|wbr)\b((?:"[^"]*"|\{(?:[^{}]|\{[^{}]*\})*\}|[^>"{])*?)\/?>/g

/** Markup, as opposed to text that has yet to be escaped. */
class Html extends String {}

/** `given` has what the generator gave to every page, such as `getCollection`. */
export function readCodePages(page: string, old: OldFolder, source: string, given: Values): CodePage[] {
  const modules = new Map<string, AnyNode[]>()
  let [steps, depth] = [0, 0]
  let title: string | undefined
  const call = (callee: unknown, ...args: unknown[]): unknown => {
    if (typeof callee !== 'function' || depth >= MAX_DEPTH) return undefined
    depth++
    const result = (callee as Callable)(...args)
    depth--
    return result
  }
  const load = (file: string, Astro: Values = {}): Values => {
    if (!modules.has(file)) modules.set(file, statementsOf(file, old.text(file) ?? ''))
    const scope: Values = Object.assign(Object.create(null), given, { Astro, ' file': file })
    run(modules.get(file) ?? [], scope)
    return scope
  }
  const imported = (path: string, name: string, from: string): unknown => {
    steps += IMPORT_STEPS
    const file = steps < MAX_STEPS && findImport(old, source, path, from)
    if (!file) return undefined
    if (/\.astro$/.test(file)) return (props: unknown) => load(file, { props }).default
    if (/\.(json|ya?ml)$/.test(file)) return name === 'default' ? old.data(file) : own(old.data(file), name)
    if (/\.[cm]?[jt]sx?$/.test(file)) return call(() => load(file)[name])
    return posix.relative(posix.dirname(page), file)
  }
  const bind = (pattern: AnyNode | null, value: unknown, scope: Values): void => {
    if (pattern?.type === 'Identifier') scope[pattern.name] = value
    if (pattern?.type === 'AssignmentPattern') bind(pattern.left, value ?? read(pattern.right, scope), scope)
    if (pattern?.type === 'ObjectPattern')
      for (const part of pattern.properties)
        if (part.type === 'Property') bind(part.value, own(value, nameIn(part.key)), scope)
  }
  const run = (statements: AnyNode[], scope: Values): unknown => {
    for (const outer of statements) {
      const node = (outer.type === 'ExportNamedDeclaration' && outer.declaration) || outer
      if (node.type === 'ReturnStatement') return read(node.argument, scope)
      if (node.type === 'FunctionDeclaration') bind(node.id, read(node, scope), scope)
      if (node.type === 'ExportDefaultDeclaration') scope.default = read(node.declaration, scope)
      if (node.type === 'VariableDeclaration')
        for (const { id, init } of node.declarations) bind(id, read(init, scope), scope)
      if (node.type === 'ImportDeclaration')
        for (const part of node.specifiers) {
          const name = (part.type === 'ImportSpecifier' && nameIn(part.imported)) || 'default'
          scope[part.local.name] ??= imported(String(node.source.value), name, String(scope[' file']))
        }
    }
  }
  const element = ([type, attributes, ...rest]: AnyNode[], scope: Values): Html => {
    const [name, props] = [(type && nameIn(type)) ?? '', recordOf(read(attributes, scope))]
    const children = new Html(htmlOf(rest.map((child) => read(child, scope))))
    if (name === 'slot')
      return new Html(props.name ? children : htmlOf(own(own(scope.Astro, 'props'), 'children')))
    if (THEME.test(name)) return new Html('')
    if (/Layout/.test(name)) title ??= textOf(props.title)
    const isTheme = /Layout/.test(name) && children.trim() !== ''
    const shown =
      type?.type === 'Literal' || isTheme ? '' : htmlOf(call(read(type, scope), { ...props, children }))
    const tag = type?.type === 'Literal' ? name : textOf(props.as ?? AS_TAG[name])
    // A component may show its children in a way that cannot be followed.
    if (shown || !tag) return new Html(shown.includes(String(children)) ? shown : shown + children)
    return new Html(tagged(tag, { href: props.to, ...props }, textOf(props['set:html']) ?? String(children)))
  }
  const read = (node: AnyNode | null | undefined, scope: Values): unknown => {
    if (!node || ++steps > MAX_STEPS) return undefined
    const at = (child: AnyNode | null | undefined): unknown => read(child, scope)
    switch (node.type) {
      case 'Literal':
        return node.value
      case 'Identifier':
        return scope[node.name]
      case 'ChainExpression':
        return at(node.expression)
      case 'AwaitExpression':
      case 'SpreadElement':
        return at(node.argument)
      case 'UnaryExpression':
        return node.operator === '!' ? !at(node.argument) : undefined
      case 'MemberExpression':
        return own(at(node.object), node.computed ? textOf(at(node.property)) : nameIn(node.property))
      case 'TemplateLiteral':
        return node.quasis
          .map(({ value }, index) => value.cooked + (textOf(at(node.expressions[index])) ?? ''))
          .join('')
          .slice(0, MAX_LENGTH)
      case 'ArrayExpression':
        return node.elements.map(at)
      case 'ObjectExpression':
        return Object.fromEntries(
          node.properties.flatMap((part) =>
            part.type === 'Property'
              ? [[nameIn(part.key), at(part.value)]]
              : Object.entries(recordOf(at(part))),
          ),
        )
      case 'LogicalExpression':
        return node.operator === '&&' ? at(node.left) && at(node.right) : at(node.left) || at(node.right)
      case 'BinaryExpression': {
        const [left, right] = [at(node.left), at(node.right)]
        if (node.operator === '>') return typeof left === 'number' && left > Number(textOf(right))
        return /^[=!]=/.test(node.operator) ? (left === right) === node.operator.startsWith('=') : undefined
      }
      case 'ConditionalExpression':
        return at(at(node.test) ? node.consequent : node.alternate)
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return (...args: unknown[]) => {
          const inner: Values = Object.create(scope)
          for (const [index, pattern] of node.params.entries()) bind(pattern, args[index], inner)
          return node.body.type === 'BlockStatement' ? run(node.body.body, inner) : read(node.body, inner)
        }
      case 'CallExpression': {
        const { callee, arguments: args } = node
        const name = nameIn(callee) ?? ''
        if (name === 'createElement') return element(args, scope)
        const items = callee.type === 'MemberExpression' ? at(callee.object) : undefined
        const [first, second] = args.map(at)
        if (!Array.isArray(items)) return call(at(callee), first, second)
        if (name === 'map') return items.map((item) => call(first, item))
        if (name === 'filter') return items.filter((item) => call(first, item))
        if (name === 'slice')
          return items.slice(Number(textOf(first) ?? 0), Number(textOf(second) ?? Infinity))
        return /^(sort|toSorted|reverse)$/.test(name) ? items : undefined
      }
      default:
        return undefined
    }
  }
  const paths = page.includes('[') ? listOf(call(load(page).getStaticPaths)) : [{}]
  return paths.map((path) => {
    ;[steps, title] = [0, undefined]
    const params = recordOf(own(path, 'params'))
    const shown = load(page, { params, props: own(path, 'props') }).default
    const html = htmlOf(call(shown, {}) ?? shown)
    return { params, title, html }
  })
}

function tagged(tag: string, props: Values, content: string): string {
  if (!KEPT_TAG.test(tag)) return tag === 'br' ? '<br>' : content
  const keys = /^(section|h\d)$/.test(tag) ? ['id'] : ['href', 'src', 'alt']
  const attributes = keys.map((key) => (textOf(props[key]) ? ` ${key}="${htmlOf(props[key])}"` : '')).join('')
  const wrap = (inner: string): string => `<${tag}${attributes}>${inner}</${tag}>`
  // A link in Markdown cannot hold a whole card, so it goes on the card's heading.
  const isCard = tag === 'a' && HEADING.test(content)
  return isCard ? content.replace(HEADING, wrap) : tag === 'a' && !attributes ? content : wrap(content)
}

/** An imported image stands for its own `src`. */
function own(owner: unknown, key = ''): unknown {
  if (typeof owner === 'string') return key === 'src' ? owner : undefined
  return owner instanceof Object && Object.hasOwn(owner, key) ? (owner as Values)[key] : undefined
}

function htmlOf(value: unknown): string {
  if (Array.isArray(value)) return value.reduce((all, item) => (all + htmlOf(item)).slice(0, MAX_LENGTH), '')
  if (value instanceof Html) return String(value)
  return /string|number/.test(typeof value) ? escapeHtml(String(value)) : ''
}

/** Astro's markup is nearly JSX. Where it is not, only its tags and its text are read. */
function statementsOf(file: string, text: string): AnyNode[] {
  const parsed = (code: string): AnyNode[] | undefined => {
    try {
      return parseScript(code, /\.[cm]?ts$/.test(file) ? 'ts' : 'tsx').body
    } catch {
      return undefined
    }
  }
  if (!file.endsWith('.astro')) return parsed(text) ?? []
  const [, script = '', rest = ''] = /^(?:\s*---([\s\S]*?)^---)?([\s\S]*)/m.exec(text) ?? []
  const markup = rest
    .replace(/<(script|style)\b[^<>]*\/>|<(script|style|head|svg)\b[\s\S]*?<\/\2\s*>/g, '<svg/>')
    .replace(/<!--[\s\S]*?-->|<!doctype.*?>|\s(@|:|x-)[\w.:-]+="[^"]*"|<\/br>/gi, '')
  const jsx = markup
    .replace(/(?<=\s[\w:-]+) *= *(`[^`]*`)/g, '={$1}')
    // JSX drops a line break beside a tag, which in HTML is a space.
    .replace(/(?<=<\/\w+\s*>)\s+(?=[\p{L}<])(?!return\b)|(?<=[\p{L},.:])\s+(?=<)/gu, ' ')
    .replace(/(?<=<\w[^<>]{0,500}\s)\{(\w+)\}/g, '$1={$1}')
    .replace(VOID, '<$1$2/>')
  let plain = markup
  for (let level = 0; level < 20; level++) plain = plain.replace(/(\s[\w:-]+=)?\{[^{}]*\}/g, '')
  plain = plain.replace(/<\/?[A-Z][^<>]*>/g, '')
  return [
    // A module cannot return, as a page does to redirect.
    ...(parsed(script.replace(/\breturn (?=Astro\.|new Response)/g, '')) ?? []),
    ...(parsed(`export default <>${jsx}</>`) ??
      parsed(`export default <div set:html={${JSON.stringify(plain)}}/>`) ??
      []),
  ]
}
