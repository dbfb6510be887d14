// The permalinks and filters that a site wrote as short functions.
import type { AnyNode } from 'acorn'
import type { Values } from '../old-site.ts'
import { workOut } from '../read/formula.ts'
import { nameIn, type Script } from '../read/script.ts'
import type { Dialect } from '../syntax/liquid.ts'

/** Each gives undefined where only running it would tell. */
export function ownFilters({ nodes }: Script): Dialect['filters'] {
  const filters = nodes.flatMap((node) => {
    if (node.type !== 'CallExpression' || !/^add(Liquid|Nunjucks)?Filter$/.test(nameIn(node.callee) ?? ''))
      return []
    const [name, formula] = node.arguments
    if (name?.type !== 'Literal' || !formula || !('params' in formula)) return []
    const names = formula.params.map(nameIn)
    const filter = (...args: unknown[]): unknown =>
      workOut(formula, { nodes: inside(formula, nodes), free: (key) => args[names.indexOf(key)] })
    return [[String(name.value), filter]]
  })
  return Object.fromEntries(filters)
}

/** What a data file's `permalink` function makes of a page's data. One in `eleventyComputed` beats the page's own. */
export function computedPermalink({ nodes }: Script, data: Values, hasOwn: boolean): unknown {
  const last = (name: string, among: AnyNode[]): AnyNode | undefined =>
    among.findLast((node) => node.type === 'Property' && nameIn(node.key) === name)
  const computed = last('eleventyComputed', nodes)
  const found = last('permalink', hasOwn ? (computed ? inside(computed, nodes) : []) : nodes)
  if (found?.type !== 'Property' || !('params' in found.value)) return undefined
  const [given] = found.value.params
  const free = (name: string): unknown => (given && nameIn(given) === name ? data : data[name])
  return workOut(found.value, { nodes: inside(found, nodes), free })
}

/** A constant elsewhere in the script must not hide a parameter. */
function inside(outer: AnyNode, nodes: AnyNode[]): AnyNode[] {
  return nodes.filter(({ start, end }) => outer.start <= start && end <= outer.end)
}
