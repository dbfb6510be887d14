import { escapeHtml } from '../../core/html/escape.ts'
import { pictureHtml } from '../../core/html/picture.ts'
import { Budget } from '../../core/markdown/cost/budget.ts'
import { fillGaps } from '../../core/markdown/references.ts'
import { deferredImage } from '../../core/markdown/stored-images.ts'
import { Refusal } from '../http/problem.ts'
import type { RenderedContent } from '../store/posts.ts'
import { uploadsAt } from '../store/uploads.ts'

/** A row of D1 holds 2,000,000 bytes. The Markdown takes up to 600,000 of these, and the HTML may have the rest. */
const MAX_BYTES = 1_900_000

const bytesOf = (text: string): number => new TextEncoder().encode(text).length

/**
 * Runs when a post is written, so that showing it needs no Markdown code. Text that `isStored` already is never
 * refused for its cost, or its post could not even be deleted.
 */
export async function renderContent(
  db: D1Database,
  content: string,
  isStored = false,
): Promise<RenderedContent> {
  const { renderMarkdown } = await import('./markdown.ts')
  const bytes = bytesOf(content)
  const room = MAX_BYTES - bytes
  const budget = new Budget(content.length, { colours: room - 2 * bytes })
  const { html, references, excerpt, readingTime, excess } = renderMarkdown(content, budget)
  if (excess && !isStored) throw new Refusal(413, `This post ${excess}. Split it.`)
  const urls = new Set(references.filter(({ image }) => image).map(({ url }) => url))
  const uploads = urls.size > 0 ? await uploadsAt(db, [...urls]) : []
  const pictures = new Map(uploads.map(({ picture }) => [picture.src, picture]))
  const fillings = references.map(({ url, image }) => {
    const picture = pictures.get(url)
    return !image ? escapeHtml(url) : picture ? pictureHtml(picture, image) : deferredImage(url, image)
  })
  const whole = fillGaps(html, fillings)
  if (whole.length > room || bytesOf(whole) > room)
    throw new Refusal(413, 'With its HTML, this post is larger than the limit of 1.9 MB. Split it.')
  return { html: whole, excerpt, readingTime }
}
