// What a collection's `generateId` and its page's `params` make of one entry.
import type { AnyNode, Property } from 'acorn'
import type { Values } from '../old-site.ts'
import { workOut } from '../read/formula.ts'
import { nameIn } from '../read/script.ts'
import { recordOf, textOf } from '../read/values.ts'

export interface AstroEntry {
  id: string
  slug: string
  collection: string
  data: Values
}

function propertiesNamed(name: string, nodes: AnyNode[]): Property[] {
  return nodes.filter((node): node is Property => node.type === 'Property' && nameIn(node.key) === name)
}

/** `nodes` are the content settings', and `path` is the file's below its collection. */
export function generatedId(
  nodes: AnyNode[],
  collection: string,
  path: string,
  data: Values,
): string | undefined {
  const [listed] = propertiesNamed(collection, nodes).filter(({ value }) =>
    /Identifier|Call/.test(value.type),
  )
  const name = (listed && nameIn(listed.value)) ?? collection
  const owner = nodes.find((node) => node.type === 'VariableDeclarator' && nameIn(node.id) === name) ?? listed
  const formula = propertiesNamed('generateId', nodes).find(
    ({ start, end }) => owner && owner.start <= start && end <= owner.end,
  )
  const given: Values = { entry: path, data }
  return formula && textOf(workOut(formula.value, { nodes, free: (key) => given[key] ?? given }))
}

/** The values for a route's brackets. One that only running the page would tell is undefined. */
export function paramsOf(nodes: AnyNode[], entry: AstroEntry): Map<string, string | undefined> {
  const objects = propertiesNamed('params', nodes).filter(({ value }) => value.type === 'ObjectExpression')
  // A page that shows two collections has a formula for each, after a word that names it.
  const mention = nodes.findLast(
    (node) =>
      node.type === 'Identifier' &&
      node.name.toLowerCase().startsWith(entry.collection.toLowerCase()) &&
      nodes.some((call) => call.type === 'CallExpression' && call.start === node.start),
  )
  const { value } = objects.find(({ start }) => start > (mention?.start ?? 0)) ?? objects[0] ?? {}
  const free = (name: string): unknown => (Object.hasOwn(entry, name) ? recordOf(entry)[name] : entry)
  const properties = value?.type === 'ObjectExpression' ? value.properties : []
  return new Map(
    properties.flatMap((part) =>
      part.type === 'Property'
        ? [[nameIn(part.key) ?? '', textOf(workOut(part.value, { nodes, free }))]]
        : [],
    ),
  )
}
