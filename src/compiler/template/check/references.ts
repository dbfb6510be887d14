import { dateFormats } from '../../../core/dates.ts'
import type { Code } from '../../diagnostics/codes.ts'
import type { Diagnostics } from '../../diagnostics/diagnostics.ts'
import { didYouMean } from '../../diagnostics/suggest.ts'
import { type Call, type Expression, expressionsOf, type Img, type Template, walk } from '../ast.ts'
import { hintForPartial } from '../partial-names.ts'
import { FILTERS } from './filter-signatures.ts'

type Report = (code: Code, offset: number, message: string, hint?: string) => void

/** The mistakes that a template has whichever page it is used on. */
export function checkReferences(
  template: Template,
  partials: Map<string, Template>,
  diagnostics: Diagnostics,
): void {
  const report: Report = (code, offset, message, hint) =>
    diagnostics.error(code, { ...template.source, offset }, message, { hint })
  walk(template.nodes, (node) => {
    if (node.type === 'call') checkCall(node, partials, report)
    if (node.type === 'img') checkImg(node, report)
    for (const expression of expressionsOf(node)) checkFilter(expression, report)
  })
}

/** The names that a slot could fill in this template. */
export function slotsOf(template: Template): Set<string> {
  if (template.slots?.of === template.nodes) return template.slots.names
  const names = new Set<string>()
  walk(template.nodes, (node) => {
    for (const part of expressionsOf(node))
      if (part.type === 'path' && !part.isAttribute) names.add(part.name)
  })
  template.slots = { of: template.nodes, names }
  return names
}

function checkCall(call: Call, partials: Map<string, Template>, report: Report): void {
  const partial = partials.get(call.partial)
  if (!partial) {
    const hint = hintForPartial(call.partial, [...partials.keys()])
    report('unknown-partial', call.offset, `Unknown partial "${call.partial}".`, hint)
    return
  }
  const used = slotsOf(partial)
  for (const { name, offset } of call.slots) {
    if (used.has(name) || partial.hasSyntaxErrors) continue
    const hint =
      name === 'default' ? 'Content outside any <slot:…> fills {{default}}.' : didYouMean(name, used)
    report('unknown-slot', offset, `${call.partial} does not use slot "${name}".`, hint)
  }
}

function checkImg({ attributes, offset }: Img, report: Report): void {
  const has = (wanted: string): boolean => attributes.some(({ name, parts }) => name === wanted && parts)
  if (!has('src')) report('incomplete-img', offset, 'This img has no "src".')
  if (!has('alt'))
    report(
      'incomplete-img',
      offset,
      'This img has no "alt".',
      'Describe the image, or write alt="" for decoration.',
    )
}

function checkFilter(expression: Expression, report: Report): void {
  if (expression.type !== 'filter') return
  const { name, args, offset } = expression
  const signature = FILTERS.get(name)
  if (!signature) {
    report(
      'unknown-filter',
      offset,
      `Unknown filter "${name}".`,
      didYouMean(name, FILTERS.keys()) ?? `Filters: ${[...FILTERS.keys()].sort().join(', ')}.`,
    )
    return
  }
  const [fewest, most] = signature.args
  if (args.length < fewest || args.length > most) {
    const count = fewest === most ? `${most}` : `${fewest} ${most - fewest > 1 ? 'to' : 'or'} ${most}`
    report(
      'filter-argument',
      offset,
      `Filter "${name}" takes ${count} argument${count === '1' ? '' : 's'}, not ${args.length}.`,
    )
  }
  const [argument] = args
  if (argument?.type !== 'literal') return
  if (name === 'date' && !dateFormats().includes(String(argument.value))) {
    report(
      'filter-argument',
      argument.offset,
      `Unknown date format "${argument.value}".`,
      `Formats: ${dateFormats().join(', ')}.`,
    )
  }
  if (/^(limit|skip|truncate)$/.test(name) && !/^\d+$/.test(String(argument.value))) {
    report('filter-argument', argument.offset, `Filter "${name}" needs a whole number.`)
  }
}
