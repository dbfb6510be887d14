import { type Budget, OverBudget } from './cost/budget.ts'
import { GrammarMeter } from './cost/meter-grammars.ts'
import { highlightedHtml, type Prism } from './token-html.ts'

/** Such a block is data or minified code, and nobody reads its colours. */
function isTooLong(code: string): boolean {
  return code.length > 50_000 || (code.length > 2000 && code.split('\n').some((line) => line.length > 2000))
}

/** Names that people write and Prism does not know. */
const ALIASES = new Map(
  Object.entries({
    'c++': 'cpp',
    'c#': 'csharp',
    console: 'shell-session',
    golang: 'go',
    htm: 'markup',
    jsonc: 'json',
    mjs: 'javascript',
    rs: 'rust',
    svelte: 'markup',
    vue: 'markup',
    zsh: 'bash',
  }),
)

/** Gives undefined for code that stays plain: in an unknown language, or too costly for what is left of the budget. */
export type Highlighter = (code: string, language: string, budget: Budget) => string | undefined

/** `loadGrammar` is called once for each language that is not there yet, and may do nothing. */
export function createHighlighter(prism: Prism, loadGrammar: (language: string) => void): Highlighter {
  const meter = new GrammarMeter()
  const { tokenize } = prism
  // Prism comes through here for a grammar inside another, too.
  prism.tokenize = (text, grammar) => {
    meter.watch(grammar)
    return tokenize(text, grammar)
  }

  return (code, typed, budget) => {
    const language = ALIASES.get(typed.toLowerCase()) ?? typed.toLowerCase()
    if (language === '' || language in Object.prototype || isTooLong(code)) return undefined
    if (budget.left.highlighting <= 0 || budget.left.colours <= 0) return undefined
    if (!prism.languages[language]) {
      loadGrammar(language)
      if (prism.languages[language]) meter.forgetGrammars()
    }
    const grammar = prism.languages[language]
    if (typeof grammar !== 'object') return undefined
    try {
      const html = meter.measure(code, budget, () => highlightedHtml(prism, code, grammar, language))
      budget.spend('colours', html.length - code.length)
      return html
    } catch (error) {
      // Code that is nested deeply enough overflows the stack.
      if (error instanceof OverBudget || error instanceof RangeError) return undefined
      throw error
    }
  }
}
