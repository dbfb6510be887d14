import { createRequire } from 'node:module'
import { plainText } from '../../content/html.ts'
import { createHighlighter } from '../../content/markdown/highlight.ts'
import { fillGaps, type RenderedMarkdown } from '../../content/markdown/references.ts'
import { countWords, createMarkdownRenderer, excerptOf, minutesFor } from '../../content/markdown/render.ts'
import { pictureHtml } from '../../content/picture.ts'
import { cspSourcesOf } from '../csp.ts'
import { digest } from '../files.ts'
import { rawHtml } from '../links/raw-html.ts'
import { idsOf, scanHtml } from '../scan-html.ts'
import type { RenderedBody } from './page.ts'

const require = createRequire(import.meta.url)

/** Prism and each of its grammars are loaded when a code block first needs them. */
function lazyHighlighter(): ReturnType<typeof createHighlighter> {
  let highlight: ReturnType<typeof createHighlighter> | undefined
  return (code, language) => {
    highlight ??= createHighlighter(require('prismjs'), loadGrammar)
    return highlight(code, language)
  }
}

function loadGrammar(language: string): void {
  const known: Record<string, { alias?: string | string[] }> = require('prismjs/components.js').languages
  const id = Object.keys(known).find(
    (name) => name === language || [known[name]?.alias].flat().includes(language),
  )
  if (id && id !== 'meta') require('prismjs/components/index.js')([id])
}

const highlight = lazyHighlighter()
const withHtml = createMarkdownRenderer({ highlight, rawHtml })
const withoutHtml = createMarkdownRenderer({ highlight })

export function renderMarkdown(text: string, bodyStart: number, allowsHtml = true): RenderedBody {
  return withFacts((allowsHtml ? withHtml : withoutHtml)(text.slice(bodyStart)), text, bodyStart)
}

/** A post that was imported as plain HTML gets what a Markdown body gets: images, links, an excerpt, a place in feeds. */
export function renderHtmlBody(text: string, bodyStart: number): RenderedBody {
  const body = text.slice(bodyStart)
  const words = plainText(body)
  const result: RenderedMarkdown = {
    html: '',
    references: [],
    ids: [],
    excerpt: excerptOf(words),
    readingTime: minutesFor(countWords(words)),
  }
  result.html = rawHtml(body, 0, result)
  return withFacts(result, text, bodyStart)
}

function withFacts(
  { html, heading, excerpt, hasRawHtml, isInPicture: _, ...rest }: RenderedMarkdown,
  text: string,
  bodyStart: number,
): RenderedBody {
  const facts = {
    ...rest,
    hash: digest(html),
    bytes: Buffer.byteLength(html),
    firstLine: text.slice(0, bodyStart).split('\n').length - 1,
  }
  if (!hasRawHtml) return { html, heading, excerpt, facts }
  const whole = fillGaps(
    html,
    rest.references.map(({ image }) => (image ? pictureHtml({ src: '' }, image) : '')),
  )
  const elements = scanHtml(whole)
  const csp = cspSourcesOf(elements, {
    constantText: (start, end) => whole.slice(start, end),
    reportVarying() {},
  })
  return {
    html,
    heading,
    excerpt,
    facts: {
      ...facts,
      ids: idsOf(elements),
      csp: csp.script.length + csp.style.length > 0 ? csp : undefined,
    },
  }
}
