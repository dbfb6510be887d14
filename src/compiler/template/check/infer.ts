import { asNumber } from '../../../core/runtime/numbers.ts'
import { nearest } from '../../diagnostics/suggest.ts'
import { type Comparison, type Expression, type Filter, type Path, walk } from '../ast.ts'
import { checkInput } from './filter-input.ts'
import { FILTERS } from './filter-signatures.ts'
import type { Frame, Missing } from './frame.ts'
import { hintForKey, inferItemKey, inferLookup } from './keys.ts'
import { checkArithmetic, checkComparison, checkNumber } from './operands.ts'
import { afterPicking, behind } from './reachable.ts'
import { fieldOf, NUMBER, type Shape, UNKNOWN, VALUE } from './shape.ts'
import { inferFilling, refuseUnfilled } from './strings.ts'

/** The shape of a value that must be there. */
export function inferRequired(expression: Expression, frame: Frame): Shape {
  const shape = infer(expression, frame)
  if (shape.kind !== 'missing') return shape
  shape.report()
  return UNKNOWN
}

/** What a condition comes to in every render, or undefined if only a render can tell. */
export function decide(condition: Expression, frame: Frame): boolean | undefined {
  const shape = infer(condition, { ...frame, isOptional: true })
  if (shape.kind === 'missing') return false
  return shape.kind === 'value' && shape.exact !== undefined ? Boolean(shape.exact) : undefined
}

function infer(expression: Expression, frame: Frame): Shape | Missing {
  switch (expression.type) {
    case 'literal': {
      const { value, offset } = expression
      const place = { ...frame.template.source, offset }
      if (typeof value === 'number') return { kind: 'value', exact: value, isNumber: true }
      return { kind: 'value', exact: value, constants: typeof value === 'string' ? [{ value, place }] : [] }
    }
    case 'path':
      return inferPath(expression, frame)
    case 'default': {
      const shape = infer(expression.value, { ...frame, isOptional: true })
      if (shape.kind === 'missing') return infer(expression.fallback, frame)
      // A key that only some posts have may still fall back.
      const fallback = infer(expression.fallback, frame)
      if (shape.kind !== 'value' || shape.exact !== undefined || fallback.kind !== 'value') return shape
      return { ...shape, constants: [...(shape.constants ?? []), ...(fallback.constants ?? [])] }
    }
    case 'filter':
      return inferFilter(expression, frame)
    case 'ownFilter':
      for (const argument of expression.args) inferRequired(argument, frame)
      inferRequired(expression.value, frame)
      return UNKNOWN
    case 'lookup': {
      const [owner, key] = [infer(expression.value, frame), infer(expression.key, frame)]
      if (owner.kind === 'missing') return owner
      return key.kind === 'missing' ? key : inferLookup(expression, owner, key, frame)
    }
    case 'arithmetic': {
      const [left, right] = [infer(expression.left, frame), infer(expression.right, frame)]
      if (left.kind === 'missing') return left
      if (right.kind === 'missing') return right
      checkArithmetic(expression, left, right, frame)
      return NUMBER
    }
    case 'comparison':
      return truth(decideComparison(expression, frame))
    case 'not': {
      const operand = decide(expression.value, frame)
      return truth(operand === undefined ? undefined : !operand)
    }
    case 'binary':
      return truth(decideBinary(expression, frame))
  }
}

function truth(exact: boolean | undefined): Shape {
  return exact === undefined ? VALUE : { kind: 'value', exact }
}

/** A misspelt name would make it false in silence, so both sides must be there. */
function decideComparison(comparison: Comparison, frame: Frame): boolean | undefined {
  const [left, right] = [inferRequired(comparison.left, frame), inferRequired(comparison.right, frame)]
  checkComparison(comparison, left, right, frame)
  const [a, b] = [left, right].map((side) => (side.kind === 'value' ? asNumber(side.exact) : undefined))
  if (a === undefined || b === undefined || comparison.operator === 'in') return undefined
  return { '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b }[comparison.operator]
}

function decideBinary(
  { operator, left, right }: Expression & { type: 'binary' },
  frame: Frame,
): boolean | undefined {
  if (operator === 'and' || operator === 'or') {
    const decisive = operator === 'or'
    const first = decide(left, frame)
    if (first === decisive) return decisive
    const sides = [first, decide(right, first === undefined ? behind([left], frame) : frame)]
    return sides.includes(decisive) ? decisive : sides.includes(undefined) ? undefined : !decisive
  }
  const [a, b] = [left, right].map((side) => {
    const shape = infer(side, frame)
    if (shape.kind === 'missing') return null
    return shape.kind === 'value' && shape.exact !== undefined ? String(shape.exact) : undefined
  })
  return a === undefined || b === undefined ? undefined : (a === b) === (operator === '==')
}

function inferFilter(filter: Filter, frame: Frame): Shape | Missing {
  const { name, value, args, offset } = filter
  const input = infer(value, frame)
  const signature = FILTERS.get(name)
  if (input.kind === 'missing') return input
  for (const argument of args) refuseUnfilled(inferRequired(argument, frame), argument.offset, frame)
  if (name === 'count' || name === 'fill') return inferFilling(filter, input, frame)
  refuseUnfilled(input, value.offset, frame)
  if (signature?.takesList && input.kind === 'record')
    frame.report(
      'wrong-type',
      offset,
      `Filter "${name}" needs a list.`,
      'To go through the keys of an object, write <% each prices as name, price %>.',
    )
  checkInput(filter, input, frame)
  if (name === 'image' && input.kind === 'value') input.constants?.forEach(frame.useImage)
  const keyed = signature?.takesKey ? inferItemKey(filter, input, frame) : UNKNOWN
  if (name === 'number') checkNumber(value, input, frame)
  if (name === 'sum' && keyed.kind !== 'list')
    checkNumber(args[0] ?? value, keyed, afterPicking([value], frame))
  return signature?.result(input, keyed) ?? UNKNOWN
}

function inferPath(path: Path, frame: Frame): Shape | Missing {
  let shape = findRoot(path, frame)
  if (!shape) return { kind: 'missing', report: () => reportRoot(path, frame) }
  // A loader may bring a `t` of its own.
  const isDoubtful = frame.page.hasLoader && shape.kind === 'record' && shape.isStrings
  if (isDoubtful && path.keys.length === 0) return UNKNOWN
  let written = (path.isAttribute ? '@' : '') + path.name
  for (const key of path.keys) {
    const owner: Shape = shape
    shape = fieldOf(owner, key)
    if (!shape) {
      const hint =
        (fieldOf(owner, key.split('-')[0] ?? '') && owner.kind === 'record' && hintForMinus(key)) ||
        hintForKey(key, owner)
      const message = `"${written}" has no "${key}".`
      if (!isDoubtful)
        return { kind: 'missing', report: () => frame.report('unknown-field', path.offset, message, hint) }
      frame.warn(
        'unknown-field',
        path.offset,
        `${message} The page fails unless its loader brings that.`,
        hint,
      )
      return UNKNOWN
    }
    written += `.${key}`
  }
  return shape
}

function findRoot(
  { isAttribute, name }: Path,
  { attributes, variables, slots, page }: Frame,
): Shape | undefined {
  if (isAttribute) return attributes.get(name)
  const local = variables.get(name) ?? slots.get(name)
  if (local || !page.hasLoader) return local ?? page.names.get(name)
  // A loader may supply any name, even one of the globals. `site` and `page` are too unlikely to go unchecked.
  const global = page.names.get(name)
  return name === 'site' || name === 'page' || (global?.kind === 'record' && global.isStrings)
    ? global
    : UNKNOWN
}

function reportRoot(path: Path, frame: Frame): void {
  if (path.isAttribute) {
    frame.reportMissingAttribute(path)
    return
  }
  const { name, offset } = path
  const match = nearest(name, [...frame.variables.keys(), ...frame.slots.keys(), ...frame.page.names.keys()])
  const { isTyped } = frame.page
  const fill = howToSupply(name, frame)
  const hint = frame.attributes.has(name)
    ? `Did you mean "@${name}"?`
    : (hintForLocal(name, frame) ??
      (match
        ? `Did you mean "${match}"?`
        : `${fill}. If only some pages have it, write {{${name} ?? ""}} or <% if ${name} %>.`))
  frame.report(
    'unknown-name',
    offset,
    `Unknown name "${name}": no slot, ${isTyped ? 'loader, ' : ''}front matter or global supplies it.`,
    hint,
  )
}

function howToSupply(name: string, { chain, page }: Frame): string {
  const isPartial = chain.length > 0
  if (isPartial && name === 'default') return "Put content between the call's opening and closing tags"
  if (page.isTyped) return 'Return it from the loader'
  return isPartial ? `Fill it with <slot:${name}> or front matter` : 'Set it in front matter'
}

function hintForLocal(name: string, frame: Frame): string | undefined {
  let isLet = false
  walk(frame.template.nodes, (node) => {
    isLet ||= node.type === 'let' && node.name === name
  })
  if (isLet)
    return 'A let names a value only from there to the end of its block. Move it up, or out of the block.'
  const [first = ''] = name.split('-')
  return frame.variables.has(first) || frame.page.names.has(first) ? hintForMinus(name) : undefined
}

function hintForMinus(name: string): string {
  return `To subtract, put spaces around the sign: ${name.replace('-', ' - ')}.`
}
