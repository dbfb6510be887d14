// `toc` in front matter is other generators' switch, and `page.toc` is our headings. The templates tell which is meant.
import {
  type Expression,
  expressionsOf,
  type Node,
  soleExpression,
  type Template,
  walk,
} from '../../template/ast.ts'
import type { SiteFiles } from './read-pages.ts'

const isToc = (part: Expression | undefined, keys = 'toc'): boolean =>
  part?.type === 'path' && !part.isAttribute && part.name === 'page' && part.keys.join('.') === keys

/** Whether some pages have a `toc` that is no list, and yet a template takes `page.toc` for one. */
export function isTocASwitch({
  pages,
  partials,
  stored,
}: Pick<SiteFiles, 'pages' | 'partials' | 'stored'>): boolean {
  const given = [stored.postDefaults, ...pages.map(({ meta }) => meta)]
    .map(({ own }) => own?.toc)
    .filter((value) => value !== undefined)
  if (given.length === 0 || given.some(Array.isArray)) return false
  const templates = new Set([...partials.values(), ...pages.map(({ template }) => template)])
  return [...templates].some((template) => hasNode(template, (node) => listsToc(node, partials)))
}

function listsToc(node: Node, partials: Map<string, Template>): boolean {
  if (node.type === 'call') {
    return node.attributes.some(
      (attribute) =>
        isToc(soleExpression(attribute)) && loopsOver(partials.get(node.partial), attribute.name),
    )
  }
  return expressionsOf(node).some((part) => isToc(part, node.type === 'each' ? 'toc' : 'toc.length'))
}

function loopsOver(partial: Template | undefined, attribute: string): boolean {
  const isIt = (part: Expression): boolean =>
    part.type === 'path' && part.isAttribute && part.name === attribute && part.keys.length === 0
  return hasNode(partial, (node) => node.type === 'each' && expressionsOf(node).some(isIt))
}

function hasNode(template: Template | undefined, test: (node: Node) => boolean): boolean {
  let isFound = false
  walk(template?.nodes ?? [], (node) => {
    isFound ||= test(node)
  })
  return isFound
}
