import { createMarkdownExit, type MarkdownExit, type Token } from 'markdown-exit/core'
import definitions from 'markdown-it-deflist'
import { escapeHtml } from '../html/escape.ts'
import type { MarkdownSettings } from '../site-data.ts'
import { annotate } from './annotate.ts'
import { calls } from './calls/index.ts'
import type { MarkdownPartial } from './calls/partial.ts'
import { Budget, OverBudget } from './cost/budget.ts'
import { meterParser } from './cost/meter-parser.ts'
import type { Highlighter } from './highlight.ts'
import { dollars } from './math/dollars.ts'
import { GAP, type RenderedMarkdown } from './references.ts'
import { alerts } from './syntax/alerts.ts'
import { autolinks } from './syntax/autolinks.ts'
import { cjkEmphasis } from './syntax/cjk-emphasis.ts'
import { type FenceExpander, fences } from './syntax/fences.ts'
import { footnotes } from './syntax/footnotes.ts'
import { links } from './syntax/links.ts'
import { more } from './syntax/more.ts'
import { plainText } from './syntax/plain-text.ts'
import { quotesOf } from './syntax/quotes.ts'
import { barsInCells } from './syntax/tables.ts'
import { tasks } from './syntax/tasks.ts'
import { wikilinks } from './syntax/wikilinks.ts'
import { countWords, minutesFor } from './words.ts'

export interface MarkdownOptions {
  highlight: Highlighter
  /** Passes an author's own HTML on, with gaps for the links in it. Without this, HTML shows as text. */
  rawHtml?(html: string, line: number, result: RenderedMarkdown): string
}

/** The settings that decide what a document's Markdown means. */
export interface Dialect {
  markdown: Partial<MarkdownSettings>
  lang: string
  partials?: MarkdownPartial[]
  expandFence?: FenceExpander
  /** Takes the place of the renderer's own, for one document. */
  rawHtml?: MarkdownOptions['rawHtml']
}

export const PLAIN_DIALECT: Dialect = { markdown: {}, lang: 'en' }

const FOOTNOTE_IDS = /(?<= id=")fn(?:ref)?[\d:]+(?=")/g

/** What it gives may have `formulas`, which `withMath` then fills in. */
export function createMarkdownRenderer(
  options: MarkdownOptions,
): (text: string, budget?: Budget, dialect?: Dialect) => RenderedMarkdown {
  const parsers = new WeakMap<Dialect['markdown'], MarkdownExit>()

  return (
    text,
    budget = new Budget(text.length),
    { markdown: settings, lang, partials, expandFence, rawHtml = options.rawHtml } = PLAIN_DIALECT,
  ) => {
    const markdown = parsers.get(settings) ?? createParser(options, settings)
    parsers.set(settings, markdown)
    if (settings.smartQuotes) markdown.set({ quotes: quotesOf(lang) })
    const result: RenderedMarkdown = { html: '', references: [], ids: [], excerpt: '', readingTime: 1 }
    const env = { result, budget, partials, expandFence, rawHtml }
    try {
      const tokens = markdown.parse(text, env)
      annotate(tokens, result, text)
      result.html = markdown.renderer.render(tokens, markdown.options, env)
    } catch (error) {
      return asPlainText(text, error)
    }
    if ('footnotes' in env) result.ids = result.ids.concat(result.html.match(FOOTNOTE_IDS) ?? [])
    return result
  }
}

/** Only a document that has a formula loads the code for them. */
export async function withMath(
  result: RenderedMarkdown,
  text: string,
  budget: Budget,
): Promise<RenderedMarkdown> {
  if (!result.formulas) return result
  const { typeset } = await import('./math/typeset.ts')
  try {
    return typeset(result, budget)
  } catch (error) {
    return asPlainText(text, error)
  }
}

function createParser({ highlight, rawHtml }: MarkdownOptions, settings: Dialect['markdown']): MarkdownExit {
  const markdown = createMarkdownExit({
    html: rawHtml !== undefined,
    typographer: settings.smartQuotes ?? false,
  })
  // `linkify` would run at every punctuation mark even with its option off. `replacements` turns "(c)" into ©.
  markdown.inline.ruler.disable('linkify')
  markdown.core.ruler.disable('replacements')
  markdown
    .use(plainText)
    .use(meterParser)
    .use(cjkEmphasis)
    .use(barsInCells, settings.wikilinks ?? false)
  markdown.use(links).use(fences, highlight, settings.diagrams)
  markdown.use(footnotes).use(tasks).use(alerts).use(more).use(calls)
  if (settings.math) markdown.use(dollars)
  if (settings.autolinks) markdown.use(autolinks)
  if (settings.wikilinks) markdown.use(wikilinks)
  if (settings.definitions) markdown.use(definitions)
  if (rawHtml) {
    const rule = (tokens: Token[], index: number, _: unknown, env: Record<string, unknown>): string => {
      const token = tokens[index] as Token
      return (env.rawHtml as typeof rawHtml)(
        token.content,
        token.map?.[0] ?? 0,
        env.result as RenderedMarkdown,
      )
    }
    Object.assign(markdown.renderer.rules, { html_block: rule, html_inline: rule })
  }
  return markdown
}

/** For a document that is over its budget. */
function asPlainText(text: string, error: unknown): RenderedMarkdown {
  if (!(error instanceof OverBudget)) throw error
  return {
    html: `<pre>${escapeHtml(text.replaceAll(GAP, '\ufffd'))}</pre>\n`,
    references: [],
    ids: [],
    excerpt: '',
    readingTime: minutesFor(countWords(text.replaceAll('\n', ' '))),
    excess: error.message,
  }
}
