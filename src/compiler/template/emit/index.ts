import { escapeHtml } from '../../../core/html/escape.ts'
import { type Picture, pictureHtml } from '../../../core/html/picture.ts'
import {
  type Attribute,
  type Call,
  constantSource,
  type Each,
  type Expression,
  type Img,
  type Node,
  type Output,
  soleExpression,
  type Template,
} from '../ast.ts'
import { lastKeyOf } from '../check/reachable.ts'
import type { Placements } from '../escaping/track-context.ts'
import { ExpressionEmitter, LOOP_POSITION, withEmptyContent } from './expressions.ts'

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
  /** The partials that a page in another format calls, each of which gets a second function that gives an outline. */
  const outlined = new Set<Template>()
  const shared = { linkage, names, imports, outlined }
  const declare = ({ source }: Template, name: string, code: string): string =>
    `// ${quote(source.file).replace(/[\u2028\u2029]/g, ' ')}\nconst ${name} = ${code}\n`
  const functions = Array.from(names, ([template, name]) => {
    const { format, source } = template
    const code = new Emitter(template, shared, format !== undefined).function()
    if (!format) return declare(template, name, code)
    imports.add('inFormat').add(format)
    return declare(template, name, `inFormat(${format}, ${quote(source.file)}, ${code})`)
  })
  for (const partial of outlined)
    functions.push(
      declare(partial, `${names.get(partial)}Outline`, new Emitter(partial, shared, true).function()),
    )
  return { imports: [...imports].sort(), code: functions.join('\n'), names }
}

interface Shared {
  linkage: Linkage
  names: Map<Template, string>
  imports: Set<string>
  outlined: Set<Template>
}

const quote = JSON.stringify

class Emitter {
  readonly #template: Template
  readonly #linkage: Linkage
  readonly #names: Map<Template, string>
  readonly #outlined: Set<Template>
  readonly #code: ExpressionEmitter
  /** It writes the outline of a page that is not HTML: see core/runtime/formats/outline.ts. */
  #isOutline: boolean
  /** One JavaScript variable for each `let`. */
  readonly #locals: string[] = []

  constructor(template: Template, { linkage, names, imports, outlined }: Shared, isOutline: boolean) {
    this.#template = template
    this.#linkage = linkage
    this.#names = names
    this.#outlined = outlined
    this.#isOutline = isOutline
    this.#code = new ExpressionEmitter(template, imports, isOutline)
  }

  function(): string {
    const body = this.#sequence(this.#template.nodes)
    return `($, a, s) => ${this.#locals.length > 0 ? `{ let ${this.#locals.join(', ')}; return ${body} }` : body}`
  }

  #sequence(nodes: Node[]): string {
    return concatenate(this.#pieces(nodes))
  }

  /** The names that a `let` gives end with the list of nodes. */
  #pieces(nodes: Node[]): Piece[] {
    const { variables } = this.#code
    const outer = variables.length
    const pieces = nodes.map((node) => this.#node(node))
    variables.length = outer
    return pieces
  }

  #node(node: Node): Piece {
    switch (node.type) {
      case 'text':
        return this.#isOutline ? node.text.replaceAll('\0', '') : node.text
      case 'asset':
        return this.#linkage.assetUrl(node.path)
      case 'output': {
        const expression = withEmptyContent(node.expression)
        return {
          code: this.#isOutline ? this.#gap(expression) : this.#escaped(node, this.#code.value(expression)),
        }
      }
      case 'call':
        return { code: this.#isOutline ? this.#outlineCall(node) : this.#call(node) }
      case 'img':
        return this.#isOutline ? this.#outlineImg(node) : this.#img(node)
      case 'if': {
        const branches = node.branches.map(
          ({ condition, body }) => `${this.#code.test(condition)} ? ${this.#sequence(body)} : `,
        )
        return { code: `(${branches.join('')}${this.#sequence(node.otherwise)})` }
      }
      case 'each':
        return { code: this.#each(node) }
      case 'let': {
        const local = `l${this.#locals.length}`
        const value = this.#code.value(node.expression)
        this.#locals.push(local)
        this.#code.variables.push([node.name, local])
        return { code: `(${local} = ${value}, "")` }
      }
    }
  }

  #each({ list, key, variable, body, otherwise }: Each): string {
    const { variables } = this.#code
    const items = this.#code.value(list)
    const outer = variables.length
    const [item, position, itemKey] = [`v${outer}`, `i${outer}, n${outer}`, `k${outer}`]
    variables.push([LOOP_POSITION, position], [variable, item])
    if (key) variables.push([key, itemKey])
    const turn = `(${item}, ${position}${key ? `, ${itemKey}` : ''}) => ${this.#sequence(body)}`
    variables.length = outer
    return `(${this.#code.fallible(key ? 'eachEntry' : 'each', items, list.offset, turn)} ?? ${this.#sequence(otherwise)})`
  }

  #gap(expression: Expression): string {
    const code = this.#code
    if (expression.type === 'filter' && expression.name === 'raw')
      return code.fallible('unescaped', code.value(expression.value), expression.offset)
    const named = expression.type === 'default' ? expression.value : expression
    const isMarkdown = named.type !== 'literal' && lastKeyOf(named) === 'markdown'
    return code.fallible('gap', code.value(expression), expression.offset, ...(isMarkdown ? ['true'] : []))
  }

  /** An attribute is plain text here, and a slot is a piece of the outline. */
  #outlineCall(call: Call): string {
    const code = this.#code
    const partial = this.#linkage.partials.get(call.partial) as Template
    this.#outlined.add(partial)
    const attributes = call.attributes.map((attribute) => {
      const { name, parts } = attribute
      if (!parts || soleExpression(attribute)) return `${quote(name)}: ${this.#attribute(attribute)}`
      const pieces = parts.map((part) =>
        part.type === 'output'
          ? { code: code.fallible('textOf', code.value(part.expression), part.expression.offset) }
          : this.#node(part),
      )
      return `${quote(name)}: ${concatenate(pieces)}`
    })
    const slots = call.slots.map(
      ({ name, body }) => `${quote(name)}: ${code.runtime('slot')}(${this.#sequence(body)}, $)`,
    )
    return `${this.#names.get(partial)}Outline($, {${attributes.join(', ')}}, {${slots.join(', ')}})`
  }

  /** Its HTML is one value. */
  #outlineImg(node: Img): Piece {
    this.#isOutline = false
    const html = concatenate([this.#img(node)])
    this.#isOutline = true
    return { code: this.#code.fallible('gap', html, node.offset, 'true') }
  }

  #escaped(node: Output | Call, value: string): string {
    const [escaper = 'attribute', ...outer] = this.#linkage.placements.escapers.get(node) ?? []
    const offset = node.type === 'output' ? node.expression.offset : node.offset
    return outer.reduce(
      (code, name) => `${this.#code.runtime(name)}(${code})`,
      this.#code.fallible(escaper, value, offset),
    )
  }

  #call(call: Call): string {
    const partial = this.#linkage.partials.get(call.partial)
    const attributes = call.attributes.map(
      (attribute) => `${quote(attribute.name)}: ${this.#attribute(attribute)}`,
    )
    const slots = call.slots.map(({ name, body }) => `${quote(name)}: ${this.#html(this.#pieces(body))}`)
    const code = `${partial && this.#names.get(partial)}($, {${attributes.join(', ')}}, {${slots.join(', ')}})`
    const isBetweenTags = this.#linkage.placements.escapers.get(call)?.[0] === 'text'
    return isBetweenTags ? code : this.#escaped(call, this.#html([{ code }]))
  }

  #attribute(attribute: Attribute): string {
    const expression = soleExpression(attribute)
    if (expression) return this.#code.value(expression)
    if (!attribute.parts) return 'true'
    const isPlainText = this.#linkage.placements.plainText.has(attribute)
    return this.#html(
      attribute.parts.map((part) =>
        isPlainText && part.type === 'text' ? part.text.replaceAll('<', '&lt;') : this.#node(part),
      ),
    )
  }

  #html(pieces: Piece[]): string {
    return `new ${this.#code.runtime('Html')}(${concatenate(pieces)}, ${pieces.every(isText)})`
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
    if (condition) values.push(['hero', [{ code: `String(${this.#code.test(condition)})` }]])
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
    return { code: this.#code.fallible('img', src, offset, `{${fields.join(', ')}}`) }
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
