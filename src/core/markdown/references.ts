import type { PictureAttributes } from '../html/picture.ts'

/** Stands in rendered Markdown for each reference, in order. Markdown itself can never produce it. */
export const GAP = '\0'

/** A local link, whose gap is the value of an attribute, or a local image, whose gap is the whole element. */
export interface Reference {
  url: string
  /** Counted from 0: the first line of the block that holds it. */
  line: number
  image?: PictureAttributes
}

export interface RenderedMarkdown {
  html: string
  references: Reference[]
  ids: string[]
  /** The top-level heading that it starts with. */
  heading?: string
  excerpt: string
  hasRawHtml?: boolean
  isInPicture?: boolean
  /** The first tag of another generator outside code, which shows as written. */
  foreignTag?: { text: string; line: number }
  /** Why it is over its budget, and so shows as plain text: "has too many…". */
  excess?: string
  /** In minutes. */
  readingTime: number
}

export function fillGaps(html: string, fillings: string[]): string {
  let index = 0
  return fillings.length === 0 ? html : html.replaceAll(GAP, () => fillings[index++] ?? '')
}
