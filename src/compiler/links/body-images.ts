import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { escapeHtml } from '../../core/html/escape.ts'
import { type PictureAttributes, pictureHtml } from '../../core/html/picture.ts'
import { decodeSegment, splitLink } from '../../core/urls/paths.ts'
import { relativeFile } from '../read/local-files.ts'

/** What `![](…)` shows for a file that has no variants, or undefined if a page cannot show it. */
export function embedHtml(url: string, attributes: PictureAttributes): string | undefined {
  const [path] = splitLink(url)
  if (/\.(bmp|ico|apng|jxl)$/i.test(path)) return pictureHtml({ src: url }, attributes)
  const tag = /\.(mp4|m4v|mov|webm|ogv)$/i.test(path)
    ? 'video'
    : /\.(mp3|m4a|aac|wav|ogg|oga|opus|flac)$/i.test(path) && 'audio'
  if (!tag) return undefined
  const { alt, hero: _, ...rest } = attributes
  const all = { src: escapeHtml(url), preload: 'metadata', ...(alt && { 'aria-label': alt }), ...rest }
  const written = Object.entries(all).map(([name, value]) => ` ${name}="${value}"`)
  return `<${tag} controls${written.join('')}></${tag}>`
}

/** Why a relative reference found nothing, where the cause is something else than a missing file. */
export function hiddenCause(root: string, from: string, url: string): string | undefined {
  const [path] = splitLink(url)
  const file = relativeFile(from, path)
  if (!path.startsWith('/') && /\.(?!md$|markdown$|html$)\w+$/.test(file) && existsSync(join(root, file))) {
    return /^(templates\/pages|public)\//.test(file)
      ? `${file} is there, but is not published: see that no part of its path is hidden, and the case of its name.`
      : `${file} is there, but only files in templates/pages/ and public/ are published.`
  }
  return decodeSegment(path).includes('\\')
    ? 'Write a path with "/". Markdown drops a "\\" that stands before a dot or an underscore.'
    : undefined
}
