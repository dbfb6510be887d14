import type { Budget } from '../cost/budget.ts'

interface TexToken {
  text: string
}

/** The part of Temml that expands macros, which it hands to a macro that is a function. */
interface Expander {
  pushTokens(tokens: TexToken[]): void
  consumeArgs(...details: unknown[]): TexToken[][]
  expandNextToken(): TexToken
  _getExpansion(name: string): { tokens: TexToken[] } | undefined
}

/** Goes before each formula, and expands to nothing. */
export const METER = '\\selvedgeMeter{}'

/** Temml makes every column that `alignat` asks for. A name with a command in it could spell that too. */
const TOO_MANY_COLUMNS = /^[^\0]*[^\w*\0]|^align\w*at\*?\0[^\0]{3}/

/** Temml limits how often macros expand, but not how long they grow, so a short formula could fill the memory. */
export function meteredMacros(budget: Budget): Record<string, unknown> {
  return {
    '\\selvedgeMeter'(expander: Expander): string {
      expander.consumeArgs(1)
      if (!Object.hasOwn(expander, 'pushTokens')) meter(expander, budget)
      return ''
    },
  }
}

function meter(expander: Expander, budget: Budget): void {
  const { pushTokens, consumeArgs, expandNextToken, _getExpansion } = expander
  let body: TexToken[] = []
  let sinceBegin: string | undefined
  expander._getExpansion = (name) => {
    const expansion = _getExpansion.call(expander, name)
    body = expansion?.tokens ?? body
    return expansion
  }
  expander.consumeArgs = (...details) => {
    const args = consumeArgs.apply(expander, details)
    const uses = args.length > 0 ? body.filter(({ text }) => text === '#').length : 0
    budget.spend('math', (uses * (Math.max(0, ...args.map(({ length }) => length)) + body.length / 8)) / 8)
    return args
  }
  expander.pushTokens = (tokens) => {
    budget.spend('math', tokens.length / 8)
    pushTokens.call(expander, tokens)
  }
  expander.expandNextToken = () => {
    const token = expandNextToken.call(expander)
    budget.spend('math', 1)
    if (token.text === '\\begin') sinceBegin = ''
    else if (sinceBegin !== undefined && sinceBegin.length < 20) {
      sinceBegin += token.text === 'EOF' ? '\0' : token.text.trim()
      if (TOO_MANY_COLUMNS.test(sinceBegin)) throw new Error('No such environment, or too many columns')
    }
    return token
  }
}
