// What a Markdown file keeps when it is edited in the browser. The build writes it, and the Worker reads it.
import type { Reference } from './references.ts'
import type { Fence } from './syntax/fences.ts'

/** A tag of the author's, with gaps for the URLs in it. */
export type KeptTag = [html: string, references: (Reference & { css?: 'attribute' | 'element' })[]]

export interface FileSource {
  /** Without its front matter. */
  text: string
  /** Where each local link and image leads, by `referenceKey`. */
  urls: Record<string, string>
  /** Its diagrams and its code from other files, by `fenceKey`. */
  fences: Record<string, Fence>
  /** Its HTML, by each match of `TAG` as it was written. */
  tags: Record<string, KeptTag>
}

/** The first line of an asset of sources, by path. The texts follow it as they are, since escaping them slows a build. */
export type SourceIndex = Record<string, Omit<FileSource, 'text'> & { range: [start: number, end: number] }>

/** A comment, an element whose content is code, or one tag. Each takes the rest of the text if it never ends, so none backtracks. */
export const TAG =
  /<!--[\s\S]*?(?:-->|$)|<(script|style|textarea)\b[\s\S]*?(?:<\/\1\s*>|$)|<[a-z/!?](?:"[^"]*"|'[^']*'|[^<>])*>?/gi

export function referenceKey({ url, wikiName, fileFragment = '', image }: Reference): string {
  return (image ? '!' : ' ') + (wikiName === undefined ? url : `[[${wikiName}${fileFragment}`)
}

export function fenceKey({ info, content }: Fence): string {
  return `${info}\n${content}`
}
