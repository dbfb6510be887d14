import { escapeHtml, unescapeHtml } from './escape.ts'
import { isRemote } from './paths.ts'

// Highlighted code is mostly spans, which hold no URL.
const TAG = /<(?!span )[a-z](?:"[^"]*"|'[^']*'|[^'"<>])*>/gi
const ATTRIBUTE = /([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/g

/** Looks only inside tags. The "<" of a code sample is escaped, so code is left alone. */
export function withAbsoluteUrls(html: string, base: string): string {
  const absolute = (url: string): string =>
    isRemote(url) && !url.startsWith('//') ? url : (URL.parse(url, base)?.href ?? url)
  return html.replace(TAG, (tag) =>
    tag.replace(ATTRIBUTE, (whole, name: string, double?: string, single?: string, bare?: string) => {
      if (!/^(href|src|poster|srcset)$/i.test(name)) return whole
      const value = unescapeHtml(double ?? single ?? bare ?? '')
      const resolved = /srcset/i.test(name)
        ? value.replace(/(^\s*|,\s+)(\S+)/g, (_, gap, url) => gap + absolute(url))
        : absolute(value)
      return `${name}="${escapeHtml(resolved)}"`
    }),
  )
}
