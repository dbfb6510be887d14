import { createRequire } from 'node:module'
import { pictureHtml } from '../../../core/html/picture.ts'
import { Budget } from '../../../core/markdown/cost/budget.ts'
import { foreignTagInHtml } from '../../../core/markdown/foreign-tags.ts'
import { createHighlighter, type Highlighter } from '../../../core/markdown/highlight.ts'
import { fenceKey } from '../../../core/markdown/kept.ts'
import { fillGaps, type RenderedMarkdown } from '../../../core/markdown/references.ts'
import {
  createMarkdownRenderer,
  type Dialect,
  PLAIN_DIALECT,
  withMath,
} from '../../../core/markdown/render.ts'
import { MORE } from '../../../core/markdown/syntax/more.ts'
import { countWords, excerptOf, minutesFor, teaserOf, wordsOfHtml } from '../../../core/markdown/words.ts'
import { digest } from '../../files.ts'
import { cspSourcesOf } from '../../template/markup/csp.ts'
import { idsOf, scanHtml } from '../../template/markup/scan-html.ts'
import type { Markdown, RenderedBody } from '../pages/page.ts'
import { rawHtml } from './raw-html.ts'
import { slipsIn } from './slips.ts'

const require = createRequire(import.meta.url)
let loaded: Highlighter | undefined

/** Prism and each of its grammars are loaded when a code block first needs them. */
const highlight: Highlighter = (code, language, budget) => {
  loaded ??= createHighlighter(require('prismjs'), loadGrammar)
  return loaded(code, language, budget)
}

function loadGrammar(language: string): void {
  const known: Record<string, { alias?: string | string[] }> = require('prismjs/components.js').languages
  for (const id in known) {
    const alias = known[id]?.alias
    const isNamed =
      id === language || alias === language || (Array.isArray(alias) && alias.includes(language))
    if (isNamed && id !== 'meta') require('prismjs/components/index.js')([id])
  }
}

const withHtml = createMarkdownRenderer({ highlight, rawHtml })
const withoutHtml = createMarkdownRenderer({ highlight })

export async function renderMarkdown(
  text: string,
  bodyStart: number,
  allowsHtml = true,
  dialect: Dialect = PLAIN_DIALECT,
): Promise<RenderedBody> {
  const body = text.slice(bodyStart)
  const budget = new Budget(body.length)
  const kept: Markdown['kept'] = { text: body, fences: {}, html: [] }
  const rendered = (allowsHtml ? withHtml : withoutHtml)(body, budget, {
    ...dialect,
    expandFence(written, line) {
      const fence = dialect.expandFence?.(written, line) ?? written
      if (fence !== written) kept.fences[fenceKey(written)] = fence
      return fence
    },
    rawHtml(html, line, result) {
      kept.html.push(html)
      return rawHtml(html, line, result)
    },
  })
  const result = withFacts(await withMath(rendered, body, budget), text, bodyStart)
  result.facts.slips = slipsIn(body, result.html, bodyStart > 0, dialect.partials)
  return { ...result, kept }
}

/** A post that was imported as plain HTML gets what a Markdown body gets: images, links, an excerpt, a place in feeds. */
export function renderHtmlBody(text: string, bodyStart: number): RenderedBody {
  const body = text.slice(bodyStart)
  const words = wordsOfHtml(body)
  const foreignTag = foreignTagInHtml(body)
  const more = body.search(MORE)
  const result: RenderedMarkdown = {
    html: '',
    references: [],
    ids: [],
    excerpt: more === -1 ? excerptOf(words) : teaserOf(wordsOfHtml(body.slice(0, more))),
    readingTime: minutesFor(countWords(words)),
    foreignTag: foreignTag ? { text: foreignTag, line: 0 } : undefined,
  }
  result.html = rawHtml(body, 0, result)
  return withFacts(result, text, bodyStart)
}

function withFacts(
  { html, heading, excerpt, hasRawHtml, isInPicture: _, hasImage: __, ...rest }: RenderedMarkdown,
  text: string,
  bodyStart: number,
): RenderedBody {
  const facts: RenderedBody['facts'] = {
    ...rest,
    hash: digest(html),
    bytes: Buffer.byteLength(html),
    firstLine: text.slice(0, bodyStart).split('\n').length - 1,
    bodyStart,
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
  facts.ids = idsOf(elements)
  if (csp.script.length + csp.style.length > 0) facts.csp = csp
  return { html, heading, excerpt, facts }
}
