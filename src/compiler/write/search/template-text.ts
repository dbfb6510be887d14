import { searchedText } from '../../../core/search/document.ts'
import type { Node, Template } from '../../template/ast.ts'

/**
 * The words that a template page shows whatever its data. That leaves out conditions and loops, which may be for
 * some readers only, and partials, which repeat on every page.
 */
export function constantText({ nodes }: Template): string {
  return searchedText(markupOf(nodes))
}

function markupOf(nodes: Node[]): string {
  return nodes
    .map((node) => {
      if (node.type === 'text') return node.text
      return node.type === 'call' ? ` ${node.slots.map(({ body }) => markupOf(body)).join(' ')} ` : ' '
    })
    .join('')
}
