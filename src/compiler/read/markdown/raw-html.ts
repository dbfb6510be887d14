import { escapeHtml } from '../../../core/html/escape.ts'
import { replaceUrls } from '../../../core/html/url-attributes.ts'
import { GAP, loadingOf, type Reference, type RenderedMarkdown } from '../../../core/markdown/references.ts'
import { isRemote } from '../../../core/urls/paths.ts'
import { attributeOf, scanHtml, type UrlHolder, urlHoldersOf } from '../../template/markup/scan-html.ts'

export interface BodyReference extends Reference {
  /** For a URL in CSS: whether that stands in a `style` attribute or a `<style>` element. */
  css?: 'attribute' | 'element'
  /** On the last URL of some CSS: all of it, with its gaps. A strict policy needs its hash once they are filled. */
  wholeCss?: string
}

/** Leaves gaps for the local links and images in an author's own HTML, as for Markdown's. */
export function rawHtml(html: string, line: number, result: RenderedMarkdown): string {
  result.hasRawHtml = true
  const elements = scanHtml(html)
  // Inline HTML comes one tag at a time, so what has been seen of a <picture> is kept between calls.
  const hasOwnSources = result.isInPicture || elements.some(({ name }) => name === 'picture')
  result.isInPicture = hasOwnSources && !/<\/picture/i.test(html)
  let rewritten = ''
  let copied = 0
  const replace = ({ start, end }: { start: number; end: number }, text: string): void => {
    rewritten += html.slice(copied, start) + text
    copied = end
  }
  for (const element of elements) {
    const holders = urlHoldersOf(element, html)
      .map((holder) => ({ ...holder, urls: holder.urls.filter(({ url }) => !isRemote(url)) }))
      .filter(({ urls }) => urls.length > 0)
    const source = holders.length === 1 && holders[0]?.name === 'src' ? holders[0].urls[0] : undefined
    const loading = element.name === 'img' && loadingOf(result, attributeOf(element, 'src') ?? '')
    if (source && element.name === 'img' && !hasOwnSources && attributeOf(element, 'srcset') === undefined) {
      const others = element.attributes.filter(({ name }) => name !== 'src')
      result.references.push({
        url: source.url,
        line,
        image: {
          ...loading,
          ...Object.fromEntries(others.map(({ name, value }) => [name, escapeHtml(value)])),
        },
      })
      replace(element, GAP)
      continue
    }
    for (const holder of holders) {
      const { name, value, urls } = holder
      for (const reference of referencesIn(holder, line)) result.references.push(reference)
      const gapped = replaceUrls(value, urls, () => GAP)
      replace(holder, name ? `${name}="${escapeHtml(gapped)}"` : gapped)
    }
  }
  return rewritten + html.slice(copied)
}

function referencesIn({ name, form, value, urls }: UrlHolder, line: number): BodyReference[] {
  if (form !== 'css') return urls.map(({ url }) => ({ url, line }))
  return urls.map(({ url }, index) => ({
    url,
    line,
    css: name ? 'attribute' : 'element',
    wholeCss: index === urls.length - 1 ? replaceUrls(value, urls, () => GAP) : undefined,
  }))
}
