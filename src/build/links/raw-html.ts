import { escapeHtml } from '../../content/escape.ts'
import { GAP, type RenderedMarkdown } from '../../content/markdown/references.ts'
import { isRemote } from '../../content/paths.ts'
import { attributeOf, isLinkAttribute, scanHtml } from '../scan-html.ts'

/** Leaves gaps for the local links and images in an author's own HTML, as for Markdown's. */
export function rawHtml(html: string, line: number, result: RenderedMarkdown): string {
  result.hasRawHtml = true
  const elements = scanHtml(html)
  // Inline HTML comes one tag at a time, so what has been seen of a <picture> is kept between calls.
  const hasOwnSources = result.isInPicture || elements.some(({ name }) => name === 'picture')
  result.isInPicture = hasOwnSources && !/<\/picture/i.test(html)
  let rewritten = ''
  let copied = 0
  const replace = (start: number, end: number, text: string): void => {
    rewritten += html.slice(copied, start) + text
    copied = end
  }
  for (const element of elements) {
    const links = element.attributes.filter(
      (attribute) =>
        isLinkAttribute(element, attribute) && attribute.value !== '' && !isRemote(attribute.value),
    )
    const [source] = links
    if (source && element.name === 'img' && !hasOwnSources && attributeOf(element, 'srcset') === undefined) {
      const others = element.attributes.filter((attribute) => attribute !== source)
      result.references.push({
        url: source.value,
        line,
        image: Object.fromEntries(others.map(({ name, value }) => [name, escapeHtml(value)])),
      })
      replace(element.start, element.end, GAP)
      continue
    }
    for (const { name, value, start, end } of links) {
      result.references.push({ url: value, line })
      replace(start, end, `${name}="${GAP}"`)
    }
  }
  return rewritten + html.slice(copied)
}
