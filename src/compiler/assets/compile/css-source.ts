import type { Message } from 'esbuild'
import type { Diagnostic } from '../../diagnostics/diagnostics.ts'
import type { Position } from './compilation.ts'

/** Comments, URLs and strings, whose text is no syntax. */
const OPAQUE = String.raw`/\*[^]*?\*/|url\([^)"']*\)|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`
const TOKEN = new RegExp(String.raw`${OPAQUE}|image-set\(|[()]`, 'gi')
const STATEMENT = new RegExp(`${OPAQUE}|@(charset|import|namespace)|;`, 'gi')

/**
 * A browser ignores `@namespace` after a rule, which is where an inlined import leaves it. A default namespace
 * stays where it is, since at the top it would narrow the selectors of every other file.
 */
export function withNamespacesFirst(css: string): string {
  if (!/@namespace/i.test(css)) return css
  let headEnd = 0
  let open: RegExpExecArray | undefined
  const namespaces = new Set<string>()
  for (const token of css.matchAll(STATEMENT)) {
    if (token[1]) open = token
    if (token[0] !== ';' || !open) continue
    const statement = css.slice(open.index, token.index + 1)
    if (!/^@namespace/i.test(statement)) headEnd = token.index + 1
    else if (!/^@namespace\s*(url\(|["'])/i.test(statement)) namespaces.add(statement)
    open = undefined
  }
  return css.slice(0, headEnd) + [...namespaces].join('') + css.slice(headEnd)
}

/** In `image-set()` a bare string is a URL too, and esbuild looks only for `url()`. */
export function withImageSetUrls(css: string): string {
  if (!/image-set\(/i.test(css)) return css
  const open: string[] = []
  return css.replace(TOKEN, (token) => {
    if (token === ')') open.pop()
    else if (token.endsWith('(')) open.push(token)
    else if (/^["']/.test(token) && /^image-set/i.test(open.at(-1) ?? '')) return `url(${token})`
    return token
  })
}

/** Where a stylesheet first names `url`. */
export function positionIn(path: string, css: string, url: string): Position {
  const offset = css.indexOf(url)
  if (offset === -1) return { path }
  const lines = css.slice(0, offset).split('\n')
  return { path, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 }
}

/** Browsers accept these, or lose nothing else by them, so they do not fail a build. */
const HARMLESS = /^(Expected "}" to go with|Cannot use type selector|Unexpected ",")/

/** Valid or deliberate: Internet Explorer's `*zoom: 1`, and a keyframe in a timeline's range, as `entry 10%`. */
const UNKNOWN_TO_ESBUILD = {
  from: /^(\*[a-z-]+\s*:|(cover|contain|scroll|(entry|exit)(-crossing)?)\s+[-+.\d])/i,
  after: /\b(cover|contain|scroll|(entry|exit)(-crossing)?)\s+$/i,
}

/** Like a browser, esbuild reads on past bad syntax. It only warns, and passes the text through. */
export function severityOf({ id, text, location }: Message): Diagnostic['severity'] | undefined {
  if (!['css-syntax-error', 'invalid-@import', 'js-comment-in-css'].includes(id)) return 'warning'
  const line = Buffer.from(location?.lineText ?? '')
  const column = location?.column ?? 0
  const isValid =
    UNKNOWN_TO_ESBUILD.from.test(line.toString('utf8', column, column + 100)) ||
    UNKNOWN_TO_ESBUILD.after.test(line.toString('utf8', Math.max(0, column - 100), column))
  if (isValid) return undefined
  return HARMLESS.test(text) ? 'warning' : 'error'
}
