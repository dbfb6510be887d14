// What the calls that many generators and themes share become.
import { escapeHtml } from '../../../core/html/escape.ts'
import { slugify } from '../../../core/urls/paths.ts'
import type { Report } from '../notes.ts'
import { type Call, linkTarget, markdownLink, type OwnPartials, partialCall } from './calls.ts'

export interface CallContext {
  report: Report
  partials: OwnPartials
  /** The files beside the page that a name or a glob stands for. */
  filesFor?(pattern: string, isFirstArgument: boolean): string[]
}

const MEDIA = /^[^\n<>]*\.(jpe?g|png|webp|avif|gif|svg|mp4|webm|mp3|ogg|m4a|wav)(\?\S*)?$/i
const KINDS = Object.entries({
  tip: /^(tip|hint|success)$/i,
  important: /^important$/i,
  warning: /^(warn|warning|attention)$/i,
  caution: /^(caution|danger|error)$/i,
  note: /^(note|info|notice|alert|callout|aside|admonition)$/i,
})
/** Arguments that hold words for the reader. */
const PROSE =
  /^(title|heading|header|label|name|summary|text|content|caption|description|quote|author|attr)$/i

export function noteKind(word: string | undefined): string | undefined {
  return KINDS.find(([, pattern]) => pattern.test(word ?? ''))?.[0]
}

export function youtubeId(url: string): string | undefined {
  return /(?:youtu\.be\/|youtube(?:-nocookie)?\.com\/(?:embed\/|shorts\/|v\/|watch\?(?:\S*&)?v=))([\w-]{6,})/.exec(
    url,
  )?.[1]
}

/** A player for the videos that the starter or a frame can show, and a link for anything else. */
export function embed(url: string, title?: string): string {
  const id = youtubeId(url)
  if (id) return partialCall('youtube', { id, title })
  const vimeo = /^https?:\/\/(?:www\.|player\.)?vimeo\.com\/(?:video\/)?(\d+)/.exec(url)?.[1]
  if (!vimeo) return markdownLink(title ?? url, url)
  const frame = `src="https://player.vimeo.com/video/${vimeo}" title="${escapeHtml(title ?? 'Video')}"`
  return `<iframe ${frame} width="640" height="360" loading="lazy" allowfullscreen></iframe>\n`
}

/** `caption` is Markdown. */
export function figure(src: string, alt: string, caption = ''): string {
  if (caption === '') return `!${markdownLink(alt, src)}`
  const isPlain = !/[*_`[<&\\\n\ufdd0]/.test(caption)
  const attributes = { src: linkTarget(src), alt, caption: isPlain ? caption : undefined }
  return partialCall('figure', attributes, isPlain ? '' : caption)
}

export function convertCall(call: Call, context: CallContext): string {
  return wellKnown(call) ?? ownCall(call, context)
}

function wellKnown({ name, args, content = '', isBlock }: Call): string | undefined {
  const id = args.id ?? args.videoid ?? args.videoId ?? args[0] ?? args.url ?? args.src
  switch (name.toLowerCase().replace(/_simple$/, '')) {
    case 'youtube':
      return id && embed(youtubeId(id) ? id : `https://youtu.be/${id}`, args.title)
    case 'vimeo':
      return id && embed(/^\d+$/.test(id) ? `https://vimeo.com/${id}` : id, args.title)
    case 'tweet':
    case 'twitter':
    case 'x': {
      const [status, user = 'i'] = args[1] ? [args[1], args[0]] : [id, args.user]
      return status && embed(/^\d+$/.test(status) ? `https://twitter.com/${user}/status/${status}` : status)
    }
    case 'instagram':
      return id && embed(`https://www.instagram.com/p/${id}/`)
    case 'gist':
      return (
        id && embed(`https://gist.github.com/${/^[\da-f]+$/.test(args[1] ?? '') ? `${id}/${args[1]}` : id}`)
      )
    case 'figure': {
      if (!args.src) return undefined
      const credit = args.attr && args.attrlink ? markdownLink(args.attr, args.attrlink) : args.attr
      const caption = [args.title && `**${args.title}**`, args.caption, credit, content]
        .filter(Boolean)
        .join(' ')
      if (!args.link) return figure(args.src, args.alt ?? '', caption)
      return `[${figure(args.src, args.alt ?? '')}](${linkTarget(args.link)})${caption && `\n${caption}`}`
    }
    case 'details':
      return partialCall('details', { summary: args.summary ?? args.title ?? args[0] ?? 'Details' }, content)
    case 'note': {
      const kind = noteKind(args.type ?? args.kind ?? args[0])
      const title = args.title ?? (kind ? args[1] : args[0])
      return content ? partialCall('note', { kind, title }, content, isBlock) : undefined
    }
    default:
      return undefined
  }
}

/** A call of a new, plain partial. The words, pictures and links among the arguments become its content. */
function ownCall({ name, args, content = '', isBlock }: Call, context: CallContext): string {
  const spelled = slugify(name.replace(/([a-z])([A-Z])/g, '$1-$2')).replace(/[^\w-]/g, '') || 'block'
  const partial = /^(note|figure|details|youtube|img|\d.*)$/.test(spelled) ? `old-${spelled}` : spelled
  const attributes: Record<string, string> = {}
  const [media, words]: [string[], string[]] = [[], []]
  for (const [key, value] of Object.entries(args)) {
    const isName = !PROSE.test(key) && key !== 'alt'
    const files = isName ? (context.filesFor?.(value, key === '0') ?? []) : []
    if (files.length === 0 && isName && MEDIA.test(value) && !value.includes('*')) files.push(value)
    for (const file of files)
      media.push(MEDIA.test(file) ? figure(file, args.alt ?? '') : markdownLink(file, file))
    if (files.length > 0 || (key === 'alt' && media.length > 0)) continue
    if (/^https?:\/\/\S+$/.test(value) || (/^(href|link|url)$/.test(key) && value.startsWith('/')))
      words.push(embed(value))
    else if (PROSE.test(key) || (/^\d/.test(key) && /\p{L} +\p{L}/u.test(value))) words.push(value)
    else attributes[/^\d/.test(key) ? `arg${Number(key) + 1}` : key.replace(/\W/g, '_')] = value
  }
  const parts = media.length > 0 ? [...media, ...words, content] : [...words, content]
  const shown = parts.filter(Boolean).join(isBlock ? '\n\n' : ' ')

  const known = context.partials.get(partial) ?? { isBlock, attributes: new Set<string>() }
  if (!context.partials.has(partial))
    context.report(
      `"${name}" is now templates/partials/markdown/${partial}.html, which is yours to style.`,
      name,
    )
  if (shown === '')
    context.report(`"${name}" has no content, so it shows nothing until its partial does.`, name)
  context.partials.set(partial, known)
  known.isBlock ||= isBlock
  for (const key of Object.keys(attributes)) known.attributes.add(key)
  return partialCall(partial, attributes, shown, isBlock)
}
