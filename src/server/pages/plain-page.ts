import { escapeHtml } from '../../core/html/escape.ts'

/** The page for when a site has no template of its own, or that template has failed. */
export function plainPage(lang: string, title: string, html: string): string {
  const heading = escapeHtml(title)
  return `<!doctype html>
<html lang="${escapeHtml(lang)}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><title>${heading}</title></head>
<body><main><h1>${heading}</h1>${html}</main></body></html>
`
}
