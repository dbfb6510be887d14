// What `prism.highlight` gives, without its copy of every token and its pieces of text, which take ten times their room.
import type * as PrismModule from 'prismjs'

export type Prism = Pick<typeof PrismModule, 'languages' | 'tokenize' | 'hooks' | 'util' | 'Token'>

const SPECIAL = /[&<\u00a0]/

export function highlightedHtml(
  prism: Prism,
  code: string,
  grammar: PrismModule.Grammar,
  language: string,
): string {
  const env: PrismModule.Environment = { code, grammar, language }
  prism.hooks.run('before-tokenize', env)
  env.tokens = prism.tokenize(env.code ?? code, env.grammar ?? grammar)
  prism.hooks.run('after-tokenize', env)

  const pieces: string[] = []
  const write = (token: PrismModule.TokenStream): void => {
    if (Array.isArray(token)) {
      for (const inner of token) write(inner)
    } else if (typeof token === 'string' ? SPECIAL.test(token) : isHooked(token)) {
      pieces.push(prism.Token.stringify(prism.util.encode(token), language))
    } else if (typeof token === 'string') {
      pieces.push(token)
    } else {
      const { type, alias } = token
      pieces.push('<span class="token ', alias ? [type].concat(alias).join(' ') : type, '">')
      write(token.content)
      pieces.push('</span>')
    }
  }
  write(env.tokens)
  return pieces.join('')
}

/** The only ones whose markup some grammar changes. */
function isHooked({ type }: PrismModule.Token): boolean {
  return type === 'entity' || type === 'code-block'
}
