import { escapeHtml } from '../../../core/html/escape.ts'
import { type Picture, pictureHtml } from '../../../core/html/picture.ts'
import { locator } from '../../diagnostics/diagnostics.ts'
import {
  type Attribute,
  type Call,
  constantSource,
  type Expression,
  type Img,
  type Node,
  type Output,
  soleExpression,
  type Template,
} from '../ast.ts'
import type { Placements } from '../escaping/track-context.ts'

/** What the build has resolved for the emitter. */
export interface Linkage {
  partials: Map<string, Template>
  placements: Placements
  /** Gives a URL that needs no escaping anywhere. */
  assetUrl(path: string): string
  /** The image that a constant `src` names: its key in the site's image table, and its variants. */
  image(src: string, template: Template): { key: string; picture: Picture }
}

export interface Emitted {
  /** The runtime's exports that the code calls. */
  imports: string[]
  code: string
  /** The name of each template's function. */
  names: Map<Template, string>
}

/** A piece of output: text known now, or code that gives text. */
type Piece = string | { code: string }

/**
 * Each template becomes one function, `(scope, attributes, slots) => string`, whose body is a single
 * expression. In the code these are `$`, `a` and `s`, and loop variables are numbered by depth.
 */
export function emitTemplates(templates: Template[], linkage: Linkage): Emitted {
  const names = new Map(templates.map((template, index) => [template, `template${index}`]))
  const imports = new Set<string>()
  const functions = templates.map((template) => {
    const body = new Emitter(template, linkage, names, imports).sequence(template.nodes)
    return `// ${JSON.stringify(template.source.file).replace(/[\u2028\u2029]/g, ' ')}\nconst ${names.get(template)} = ($, a, s) => ${body}\n`
  })
  return { imports: [...imports].sort(), code: functions.join('\n'), names }
}

const quote = JSON.stringify

class Emitter {
  readonly #template: Template
  readonly #linkage: Linkage
  readonly #names: Map<Template, string>
  readonly #imports: Set<string>
  readonly #variables: string[] = []
  readonly #locate: ReturnType<typeof locator>

  constructor(template: Template, linkage: Linkage, names: Map<Template, string>, imports: Set<string>) {
    this.#template = template
    this.#linkage = linkage
    this.#names = names
    this.#imports = imports
    this.#locate = locator(template.source.text)
  }

  sequence(nodes: Node[]): string {
    return concatenate(nodes.map((node) => this.#node(node)))
  }

  #node(node: Node): Piece {
    switch (node.type) {
      case 'text':
        return node.text
      case 'asset':
        return this.#linkage.assetUrl(node.path)
      case 'output':
        return { code: this.#escaped(node, this.#expression(node.expression)) }
      case 'call':
        return { code: this.#call(node) }
      case 'img':
        return this.#img(node)
      case 'if': {
        const branches = node.branches.map(
          ({ condition, body }) => `${this.#test(condition)} ? ${this.sequence(body)} : `,
        )
        return { code: `(${branches.join('')}${this.sequence(node.otherwise)})` }
      }
      case 'each': {
        const list = this.#expression(node.list)
        const depth = this.#variables.push(node.variable)
        const body = `(v${depth}, i${depth}, n${depth}) => ${this.sequence(node.body)}`
        this.#variables.pop()
        return {
          code: `(${this.#fallible('each', list, node.list.offset, body)} ?? ${this.sequence(node.otherwise)})`,
        }
      }
    }
  }

  #escaped(node: Output | Call, value: string): string {
    const [escaper = 'attribute', ...outer] = this.#linkage.placements.escapers.get(node) ?? []
    const offset = node.type === 'output' ? node.expression.offset : node.offset
    return outer.reduce(
      (code, name) => `${this.#runtime(name)}(${code})`,
      this.#fallible(escaper, value, offset),
    )
  }

  #call(call: Call): string {
    const partial = this.#linkage.partials.get(call.partial)
    const attributes = call.attributes.map(
      (attribute) => `${quote(attribute.name)}: ${this.#attribute(attribute)}`,
    )
    const slots = call.slots.map(
      ({ name, body }) => `${quote(name)}: ${this.#html(body.map((node) => this.#node(node)))}`,
    )
    const code = `${partial && this.#names.get(partial)}($, {${attributes.join(', ')}}, {${slots.join(', ')}})`
    const isBetweenTags = this.#linkage.placements.escapers.get(call)?.[0] === 'text'
    return isBetweenTags ? code : this.#escaped(call, this.#html([{ code }]))
  }

  #attribute(attribute: Attribute): string {
    const expression = soleExpression(attribute)
    if (expression) return this.#expression(expression)
    if (!attribute.parts) return 'true'
    const isPlainText = this.#linkage.placements.plainText.has(attribute)
    return this.#html(
      attribute.parts.map((part) =>
        isPlainText && part.type === 'text' ? part.text.replaceAll('<', '&lt;') : this.#node(part),
      ),
    )
  }

  #html(pieces: Piece[]): string {
    return `new ${this.#runtime('Html')}(${concatenate(pieces)}, ${pieces.every(isText)})`
  }

  #img({ attributes, offset }: Img): Piece {
    const values = attributes
      .filter(
        (attribute) => attribute.name !== 'src' && !(attribute.name === 'hero' && soleExpression(attribute)),
      )
      .map(({ name, parts = [] }): [string, Piece[]] => [
        name,
        parts.map((part) =>
          part.type === 'text' ? part.text.replace(/["<>]/g, escapeHtml) : this.#node(part),
        ),
      ])
    const hero = attributes.find(({ name }) => name === 'hero')
    const condition = hero && soleExpression(hero)
    if (condition) values.push(['hero', [{ code: `String(${this.#test(condition)})` }]])
    const source = attributes.find(({ name }) => name === 'src')
    const typed = source && constantSource(source)
    const image = typed === undefined ? undefined : this.#linkage.image(typed, this.#template)
    if (image && values.every(([, pieces]) => pieces.every(isText))) {
      return pictureHtml(
        image.picture,
        Object.fromEntries(values.map(([name, pieces]) => [name, pieces.join('')])),
      )
    }
    const src = image ? quote(image.key) : source ? this.#attribute(source) : 'null'
    const fields = values.map(([name, pieces]) => `${quote(name)}: ${concatenate(pieces)}`)
    return { code: this.#fallible('img', src, offset, `{${fields.join(', ')}}`) }
  }

  #test(expression: Expression): string {
    return `${this.#runtime('isTruthy')}(${this.#expression(expression)})`
  }

  #expression(expression: Expression): string {
    switch (expression.type) {
      case 'literal':
        return quote(expression.value)
      case 'path':
        return (
          this.#root(expression.name, expression.isAttribute) +
          expression.keys.map((key) => `?.[${quote(key)}]`).join('')
        )
      case 'default':
        return `(${this.#expression(expression.value)} ?? ${this.#expression(expression.fallback)})`
      case 'filter': {
        const args = expression.args.map((argument) => this.#expression(argument))
        return this.#fallible(expression.name, this.#expression(expression.value), expression.offset, ...args)
      }
      case 'not':
        return `!${this.#test(expression.value)}`
      case 'binary': {
        const { operator, left, right } = expression
        if (operator === 'and' || operator === 'or')
          return `(${this.#test(left)} ${operator === 'and' ? '&&' : '||'} ${this.#test(right)})`
        return `${operator === '!=' ? '!' : ''}${this.#runtime('isEqual')}(${this.#expression(left)}, ${this.#expression(right)})`
      }
    }
  }

  #root(name: string, isAttribute: boolean): string {
    if (isAttribute) return `a[${quote(name)}]`
    const depth = this.#variables.lastIndexOf(name) + 1
    if (depth > 0) return `v${depth}`
    const innermost = this.#variables.length
    if (name === 'loop' && innermost > 0) return `${this.#runtime('loop')}(i${innermost}, n${innermost})`
    return `(s[${quote(name)}] ?? $.names[${quote(name)}])`
  }

  /** A runtime call that can fail on a loader's data, and then says where in the template. */
  #fallible(name: string, value: string, offset: number, ...rest: string[]): string {
    const { source } = this.#template
    const word = /^[^\s|}%]*/.exec(source.text.slice(offset, offset + 60))?.[0]
    const { line, column } = this.#locate(offset)
    const at = quote(`${source.file}:${line}:${column}: ${word}`)
    return `${this.#runtime(name)}(${[value, '$', at, ...rest].join(', ')})`
  }

  #runtime(name: string): string {
    this.#imports.add(name)
    return name
  }
}

function isText(piece: Piece): piece is string {
  return typeof piece === 'string'
}

/** Joins pieces with `+`, folding neighbouring text into one literal. */
function concatenate(pieces: Piece[]): string {
  const folded: Piece[] = []
  for (const piece of pieces) {
    const previous = folded.at(-1)
    if (isText(piece) && previous !== undefined && isText(previous))
      folded[folded.length - 1] = previous + piece
    else folded.push(piece)
  }
  return folded.map((piece) => (isText(piece) ? quote(piece) : piece.code)).join(' + ') || '""'
}
