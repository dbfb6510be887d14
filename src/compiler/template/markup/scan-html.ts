import { Parser } from 'htmlparser2'
import { type FoundUrl, type UrlForm, urlFormOf, urlsIn } from '../../../core/html/url-attributes.ts'

export interface ScannedAttribute {
  name: string
  /** With its entities decoded. */
  value: string
  start: number
  end: number
}

export interface ScannedElement {
  name: string
  attributes: ScannedAttribute[]
  /** The range of the opening tag. */
  start: number
  end: number
  /** For a script or a style, where its text ends. */
  textEnd?: number
}

const MAX_DEPTH = 256

/** The parser goes through all open elements at each tag. So once they are too many, it is given no more to keep. */
class ShallowParser extends Parser {
  isFull = false

  protected override isVoidElement(name: string): boolean {
    return (this.isFull && name !== 'script' && name !== 'style') || super.isVoidElement(name)
  }
}

export function scanHtml(html: string): ScannedElement[] {
  const elements: ScannedElement[] = []
  let attributes: ScannedAttribute[] = []
  let depth = 0
  const parser = new ShallowParser({
    onattribute(name, value) {
      attributes.push({ name, value, start: parser.startIndex, end: parser.endIndex })
    },
    onopentag(name, _, isImplied) {
      if (!isImplied) elements.push({ name, attributes, start: parser.startIndex, end: parser.endIndex + 1 })
      attributes = []
      if (++depth > MAX_DEPTH) parser.isFull = true
    },
    onclosetag(name, isImplied) {
      depth--
      const last = elements.at(-1)
      if (!isImplied && last?.name === name && (name === 'script' || name === 'style'))
        last.textEnd = parser.startIndex
    },
  })
  parser.end(html)
  return elements
}

export function attributeOf({ attributes }: ScannedElement, wanted: string): string | undefined {
  return attributes.find(({ name }) => name === wanted)?.value
}

/** The names that a fragment can point at. */
export function idsOf(elements: ScannedElement[]): string[] {
  return elements.flatMap((element) =>
    element.attributes
      .filter(({ name }) => name === 'id' || (name === 'name' && element.name === 'a'))
      .map(({ value }) => value),
  )
}

/** An attribute that holds URLs or, with no name, the text of a `<style>`. */
export interface UrlHolder extends Omit<ScannedAttribute, 'name'> {
  name?: string
  form: UrlForm
  urls: FoundUrl[]
}

/** `html` is what the element was scanned from. */
export function urlHoldersOf(element: ScannedElement, html: string): UrlHolder[] {
  const holders = element.attributes.flatMap((attribute): UrlHolder[] => {
    const form = urlFormOf(element.name, attribute.name, (name) => attributeOf(element, name))
    // In a template a form feed stands for syntax, which must not part a URL as a blank would.
    return form ? [{ ...attribute, form, urls: urlsIn(form, attribute.value.replaceAll('\f', '\0')) }] : []
  })
  const { name, end: start, textEnd: end } = element
  if (name !== 'style' || end === undefined) return holders
  const value = html.slice(start, end)
  return [...holders, { value, start, end, form: 'css', urls: urlsIn('css', value.replaceAll('\f', '\0')) }]
}
