import { escapeHtml } from '../html/escape.ts'

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'

/** Also drops the characters that XML 1.0 cannot hold in any form. */
export function escapeXml(text: string): string {
  return escapeHtml(text.replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, ''))
}

export function element(name: string, text: string | undefined): string {
  return text === undefined ? '' : `<${name}>${escapeXml(text)}</${name}>`
}
