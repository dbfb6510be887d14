import type { Code } from '../diagnostics/codes.ts'
import type { Diagnostics, Place } from '../diagnostics/diagnostics.ts'
import type { Config } from '../read/settings.ts'
import {
  attributeOf,
  type ScannedElement,
  scanHtml,
  type UrlHolder,
  urlHoldersOf,
} from '../template/markup/scan-html.ts'

/** A URL that the link check does not follow, because it has a scheme, but that some or all visitors cannot load. */
export interface Unloadable {
  /** For a plugin, the start of its tag. */
  url: string
  cause: 'disk' | 'http' | 'plugin'
  /** In the HTML that was scanned. */
  offset: number
}

const ON_DISK = /^(file:|[a-z]:(\\|%5C|\/))/i

const SUSPECT = /<(?!a )[a-z][^<>]*http:|(url\(|@import ).?http:|<(object|embed)|=["']?(file:|[a-z]:[\\%/])/i

/** What every suspect has, and is far quicker to look for. */
const MAY_BE_SUSPECT = /:[\\%/]|file:|<object|<embed/i

/** Two tests skip the scan for most bodies. */
export function unloadableInBody(html: string): Unloadable[] | undefined {
  return MAY_BE_SUSPECT.test(html) && SUSPECT.test(html) ? unloadableIn(scanHtml(html), html) : undefined
}

export function unloadableIn(elements: ScannedElement[], html: string): Unloadable[] {
  return elements.flatMap((element) =>
    urlHoldersOf(element, html).flatMap((holder) =>
      holder.urls.flatMap(({ url }): Unloadable[] => {
        const cause = causeOf(url, element, holder)
        return cause
          ? [{ url: cause === 'plugin' ? `<${element.name}` : url, cause, offset: holder.start }]
          : []
      }),
    ),
  )
}

function causeOf(url: string, element: ScannedElement, holder: UrlHolder): Unloadable['cause'] | undefined {
  if (ON_DISK.test(url)) return 'disk'
  if (/^(object|embed)$/.test(element.name) && holder.form === 'url') return 'plugin'
  return /^http:/i.test(url) && isFetched(element, holder) ? 'http' : undefined
}

/** Whether the browser loads it as a part of the page, rather than when a visitor follows it. */
function isFetched(element: ScannedElement, { name = '', form }: UrlHolder): boolean {
  if (form === 'css' || form === 'srcset' || /^(src|poster|background)$/.test(name)) return true
  if (element.name === 'link')
    return /stylesheet|icon|preload|manifest/i.test(attributeOf(element, 'rel') ?? '')
  return name.endsWith('href') && /^(image|feimage|use|script)$/i.test(element.name)
}

function allowsHttp(csp: Record<string, string[]>, url: string): boolean {
  return Object.values(csp).some((sources) =>
    sources.some((source) => source === '*' || url.startsWith(source)),
  )
}

export function reportUnloadable(
  diagnostics: Diagnostics,
  { url, cause }: Unloadable,
  csp: Config['csp'],
  placeOf: () => Place,
): void {
  // In a template, a part that comes from data is a run of control characters.
  const shown = url.replace(/\p{Cc}+/gu, '…').replaceAll('%5C', '\\')
  const warn = (code: Code, message: string, hint: string): void =>
    diagnostics.warn(code, placeOf(), message, { hint })
  if (cause === 'disk') {
    warn(
      'local-path',
      `"${shown}" is a path on one computer, so visitors cannot load it.`,
      'Put the file beside the page or in public/, and write its path from there.',
    )
  } else if (csp && cause === 'http' && !allowsHttp(csp, url)) {
    warn(
      'csp-blocked',
      `"csp: strict" allows only HTTPS, so browsers may block "${shown}".`,
      `Write "https${shown.slice(4)}", or copy the file into the site.`,
    )
  } else if (csp && cause === 'plugin' && !csp['object-src']) {
    warn(
      'csp-blocked',
      `"csp: strict" allows no ${shown}>, so browsers block this one.`,
      'Write <iframe>, <img> or <video> instead.',
    )
  }
}
