import { locator } from '../../diagnostics/diagnostics.ts'
import type { Expression, Filter, Template } from '../ast.ts'
import { mayHaveDatePattern } from '../check/filter-signatures.ts'

/** The names that emitted code has for the site's templates/filters.ts, and for the markdown filter's parser. */
export const OWN_FILTERS = 'ownFilters'
export const RENDER_MARKDOWN = 'renderMarkdown'

/** Among the variables, this holds a loop's index and count. No template can spell it. */
export const LOOP_POSITION = '#loop'

const quote = JSON.stringify

/**
 * Makes `{{default}}` empty for a call with no content, unless the template gives a fallback of its own. The build
 * refuses such a call, except on a page with a loader, which might return `default` or `body`.
 */
export function withEmptyContent(expression: Expression): Expression {
  if (expression.type === 'filter' || expression.type === 'ownFilter')
    return { ...expression, value: withEmptyContent(expression.value) }
  if (expression.type === 'default') return { ...expression, fallback: withEmptyContent(expression.fallback) }
  if (expression.type !== 'path') return expression
  const { name, keys, isAttribute, offset } = expression
  if (name !== 'default' || isAttribute || keys.length > 0) return expression
  return { type: 'default', value: expression, fallback: { type: 'literal', value: '', offset }, offset }
}

/** Writes the JavaScript of one template's expressions. */
export class ExpressionEmitter {
  /** The code of each name that a loop or a `let` has given, innermost last. */
  readonly variables: [name: string, code: string][] = []
  readonly #source: Template['source']
  readonly #isOutline: boolean
  readonly #imports: Set<string>
  readonly #locate: ReturnType<typeof locator>

  constructor({ source }: Template, imports: Set<string>, isOutline = false) {
    this.#isOutline = isOutline
    this.#source = source
    this.#imports = imports
    this.#locate = locator(source.text)
  }

  test(expression: Expression): string {
    return `${this.runtime('isTruthy')}(${this.value(expression)})`
  }

  value(expression: Expression): string {
    switch (expression.type) {
      case 'literal':
        return quote(expression.value)
      case 'path':
        return (
          this.#root(expression.name, expression.isAttribute) +
          expression.keys.map((key) => `?.[${quote(key)}]`).join('')
        )
      case 'lookup':
        return this.fallible(
          'lookUp',
          this.value(expression.value),
          expression.offset,
          this.value(expression.key),
        )
      case 'default':
        return `(${this.value(expression.value)} ?? ${this.value(expression.fallback)})`
      case 'filter':
      case 'ownFilter':
        return this.#filter(expression)
      case 'not':
        return `!${this.test(expression.value)}`
      case 'binary': {
        const { operator, left, right } = expression
        if (operator === 'and' || operator === 'or')
          return `(${this.test(left)} ${operator === 'and' ? '&&' : '||'} ${this.test(right)})`
        return `${operator === '!=' ? '!' : ''}${this.runtime('isEqual')}(${this.value(left)}, ${this.value(right)})`
      }
      case 'comparison': {
        const { operator, left, right, offset } = expression
        const call = this.fallible(
          operator === 'in' ? 'isIn' : 'compare',
          this.value(left),
          offset,
          this.value(right),
        )
        return operator === 'in' ? call : `(${call} ${operator} 0)`
      }
      case 'arithmetic': {
        const { operator, left, right, offset } = expression
        return this.fallible('calculate', this.value(left), offset, quote(operator), this.value(right))
      }
    }
  }

  #filter(filter: Filter): string {
    const { type, name, value, offset } = filter
    const args = filter.args.map((argument) => this.value(argument))
    const call = (runtime: string, ...first: string[]): string =>
      this.fallible(runtime, this.value(value), offset, ...first, ...args)
    if (type === 'ownFilter') return call('callOwnFilter', `${OWN_FILTERS}[${quote(name)}]`)
    if (name === 'json' && this.#isOutline) return call('plainJson')
    if (name === 'markdown') return call(name, RENDER_MARKDOWN)
    return call(mayHaveDatePattern(filter) ? 'dateByPattern' : name)
  }

  #root(name: string, isAttribute: boolean): string {
    if (isAttribute) return `a[${quote(name)}]`
    const variable = this.variables.findLast(([given]) => given === name)
    if (variable) return variable[1]
    const loop = name === 'loop' && this.variables.findLast(([given]) => given === LOOP_POSITION)
    if (loop) return `${this.runtime('loop')}(${loop[1]})`
    return `(s[${quote(name)}] ?? $.names[${quote(name)}])`
  }

  /** A runtime call that can fail on a loader's data, and then says where in the template. */
  fallible(name: string, value: string, offset: number, ...rest: string[]): string {
    const { file, text } = this.#source
    const word = /^[^\s|}%]*/.exec(text.slice(offset, offset + 60))?.[0]
    const { line, column } = this.#locate(offset)
    const at = quote(`${file}:${line}:${column}: ${word}`)
    return `${this.runtime(name)}(${[value, '$', at, ...rest].join(', ')})`
  }

  runtime(name: string): string {
    this.#imports.add(name)
    return name
  }
}
