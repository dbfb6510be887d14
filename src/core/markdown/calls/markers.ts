// Rendered Markdown keeps each call as a pair of markers around its content, so that a changed partial shows at
// once. A marker is two comments around the tag as it was written. That is what shows when the partial is gone,
// and in a release that knows nothing of calls. Stored Markdown cannot write a comment itself.

import { escapeHtml, unescapeHtml } from '../../html/escape.ts'
import type { Picture } from '../../html/picture.ts'

export type CallAttributes = [name: string, value: string | boolean][]

export const CALL_MARK = '<!--call:'
/** Captures the partial's name, or "/" at the end of a call, then the attributes, then the tag as written. */
export const MARKER = /<!--call:([^\s>]+?)( [^>]*)?-->([\s\S]*?)<!--\/tag-->/g
export const UPLOAD = /<!--upload ([^>]*)-->/g

export function openingMarker(name: string, attributes: CallAttributes, written: string): string {
  const pairs = attributes.map(
    ([key, value]) => ` ${key}=${typeof value === 'string' ? `"${escapeHtml(value)}"` : value}`,
  )
  return `${CALL_MARK}${name}${pairs.join('')}-->${written}<!--/tag-->`
}

export function closingMarker(written: string): string {
  return openingMarker('/', [], written)
}

/** Text stays escaped. */
export function attributesOfMarker(pairs: string): CallAttributes {
  return Array.from(pairs.matchAll(/ ([^=]+)=(?:"([^"]*)"|(\w+))/g), ([, name = '', text, flag]) => [
    name,
    text ?? flag === 'true',
  ])
}

/** An upload that a call names. Its variants are in D1, where a template cannot wait for them. */
export function uploadMarker(picture: Picture): string {
  return `<!--upload ${escapeHtml(JSON.stringify(picture))}-->`
}

export function pictureOfMarker(escaped: string): Picture {
  return JSON.parse(unescapeHtml(escaped))
}
