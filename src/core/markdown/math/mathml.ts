import { escapeHtml } from '../../html/escape.ts'
import type { Budget } from '../cost/budget.ts'

/** An element, a fragment, a run of text or a reference in Temml's tree. */
export interface TemmlNode {
  type?: string
  text?: string
  href?: string
  attributes?: Record<string, unknown>
  classes?: string[]
  style?: Record<string, unknown>
  children?: TemmlNode[]
}

const ATTRIBUTES =
  /^(?:display|displaystyle|scriptlevel|math(?:variant|color|background|size)|stretchy|symmetric|fence|separator|form|largeop|movablelimits|accent|accentunder|[lr]space|(?:min|max)size|width|height|depth|voffset|linethickness|linebreak|notation|(?:column|row)(?:align|span|spacing|lines))$/

/** A strict policy allows no `style`, so each of Temml's becomes a class, which the starter's stylesheet knows. */
const CLASSES: [declaration: RegExp, name: string][] = [
  [/^padding-left:0(?:em|pt)$/, 'tml-flush-left'],
  [/^padding-right:0(?:em|pt)$/, 'tml-flush-right'],
  [/^padding-left:1em$/, 'tml-indent'],
  [/^padding:(?:3pt|0\.3em)$/, 'tml-padded'],
  [/^width:100%$/, 'tml-full'],
  [/^width:50%$/, 'tml-half'],
  [/^border:/, 'tml-boxed'],
  [/^border-(top|right|bottom|left):/, 'tml-rule-$1'],
  [/^font-(?:weight|style):(bold|italic)/, 'tml-$1'],
  [/^margin-left:-/, 'tml-tighter'],
  [/^text-align:left/, 'tml-left'],
  [/^transform:scaleX\(-1\)/, 'tml-mirrored'],
]

/** Writes the formulas of one document, in order. Only known attributes get through, and every value is escaped. */
export class MathWriter {
  /** What each `\label` stands for. */
  readonly numbers = new Map<string, string>()
  /** The labels that were referred to. Each leaves a gap, since its equation may come later. */
  readonly references: string[] = []
  readonly #budget: Budget
  #count = 0
  #lastNumber = ''

  constructor(budget: Budget) {
    this.#budget = budget
  }

  write(node: TemmlNode): string {
    this.#budget.spend('math', 1)
    const { type, text, href, classes = [], attributes = {} } = node
    if (text !== undefined) return escapeHtml(text.replaceAll('\0', ''))
    if (href !== undefined) {
      const gap = `<mref ${this.references.push(href.slice(1)) - 1}>`
      return `<mtext>${classes.includes('tml-eqref') ? `(${gap})` : gap}</mtext>`
    }
    // Temml leaves numbers to CSS and references to a script. A feed reader has neither.
    if (classes.includes('tml-eqn')) {
      this.#lastNumber = String(++this.#count)
      return `(${this.#lastNumber})`
    }
    // `join` would copy a deep formula's text once for each level.
    let inner = ''
    for (const child of node.children ?? []) inner += this.write(child)
    if (classes.includes('tml-tag'))
      this.#lastNumber = inner.replace(/<[^>]*>/g, '').replace(/^\((.*)\)$/, '$1')
    if (attributes.id) this.numbers.set(String(attributes.id), this.#lastNumber)
    return type && /^m[a-z]+$|^none$/.test(type) ? `<${type}${attributesOf(node)}>${inner}</${type}>` : inner
  }
}

export const REFERENCE_GAP = /<mref (\d+)>/g

function attributesOf({ attributes = {}, classes = [], style = {} }: TemmlNode): string {
  const all = Object.entries(attributes).filter(([name]) => ATTRIBUTES.test(name))
  const names = classes.filter(Boolean)
  const declarations = Object.entries(style).map(
    ([name, value]) => `${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}:${value}`,
  )
  if (attributes.style) declarations.push(String(attributes.style).replace(': ', ':'))
  for (const declaration of declarations) {
    const [property, value] = declaration.split(':')
    if (property === 'color') all.push(['mathcolor', value])
    else if (property === 'math-depth') all.push(['scriptlevel', value])
    for (const [pattern, name] of CLASSES) {
      const match = pattern.exec(declaration)
      if (match) names.push(name.replace('$1', match[1] ?? ''))
    }
  }
  if (names.length > 0) all.push(['class', [...new Set(names)].join(' ')])
  return [...new Map(all)].map(([name, value]) => ` ${name}="${escapeHtml(String(value))}"`).join('')
}
