import { docsComponent } from '../docs/components.ts'
import type { Report } from '../notes.ts'
import type { Values } from '../old-site.ts'
import { textOf } from '../read/values.ts'
import { type Addresses, addressesIn } from '../syntax/addresses.ts'
import { type Call, markdownLink, partialCall, replaceCalls, tagAt } from '../syntax/calls.ts'
import { fenced, hideFormulas, outsideCode } from '../syntax/code.ts'
import { type CallContext, figure, noteKind } from '../syntax/embeds.ts'
import { convertCall } from '../syntax/known-calls.ts'
import { openMarkdownInJsx } from '../syntax/markdown-in-html.ts'

const BRACES = String.raw`\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}`
const COMPONENT = new RegExp(
  String.raw`<(/?)([A-Z][\w.]*)((?:"[^"]*"|'[^']*'|${BRACES}|[^<>"'{])*?)(/?)>`,
  'g',
)
const ATTRIBUTE = new RegExp(String.raw`([\w:-]+)(?:=(?:"([^"]*)"|'([^']*)'|(${BRACES})))?`, 'g')
const EXPRESSION = new RegExp(String.raw`(=?)(?<![\\$])(${BRACES})`, 'g')
const STATEMENTS = /(?<=^|\n\n|^\n)(?:import|export)[^\S\n](?:.+\n?)+/g

/** Converts MDX to Markdown. A component becomes a partial, and a literal expression becomes its value. */
export function convertMdx(
  source: string,
  frontMatter: Values,
  outer: CallContext,
  readImport: (path: string) => string | undefined,
): string {
  return outsideCode(source, false, (masked, reveal, hide) => {
    const report: Report = (message, near) => outer.report(reveal(message), near && reveal(near))
    const context = { ...outer, report }
    const names = new Map(
      Object.entries(frontMatter).map(([key, value]) => [`frontmatter.${key}`, textOf(value)]),
    )
    // Docusaurus sites often make its tabs global.
    const provided = new Set(['Tabs', 'TabItem'])
    const text = hideFormulas(masked, hide).replace(STATEMENTS, (written) => {
      const statements = written.replace(/[^\S\n]+/g, ' ')
      for (const [, list = ''] of statements.matchAll(
        /import ([^'"]+) from ["']@(?:theme|docusaurus|astrojs\/starlight)\//g,
      ))
        for (const name of list.split(/\W+/)) provided.add(name)
      for (const [, name = '', , value] of statements.matchAll(
        /^(?:import|export const) (\w+) (?:from|=) (["'])(.*?)\2/gm,
      ))
        names.set(name, /raw-loader!|\?raw$/.test(value ?? '') ? readImport(value ?? '') : value)
      return ''
    })
    const evaluate = (braces: string): string | undefined => {
      const code = reveal(braces)
        .slice(1, -1)
        .trim()
        .replace(/^(?:await )?(?:import|require|useBaseUrl)\((.*)\)(?:\.default)?$/s, '$1')
        .trim()
      // Of an image for each theme, the light one is kept.
      if (/^\{\s*light:/.test(code)) return /["']([^"']+)/.exec(code)?.[1]
      if (/^\/\*[\s\S]*\*\/$/.test(code)) return ''
      return (
        /^(["'`])((?:(?!\1|\$\{)[\s\S])*)\1$/.exec(code)?.[2]?.replaceAll('\\_', '_') ??
        (/^([\d.]+|true|false)$/.test(code) ? code : names.get(code.replace(/\.src$/, '')))
      )
    }
    const tags = Array.from(text.matchAll(COMPONENT), (match) => {
      const [, closes, name = '', rest = '', isWhole] = match
      const args = Array.from(rest.matchAll(ATTRIBUTE), ([, key = '', double, single, braces]) => {
        const value = braces ? evaluate(braces) : reveal(double ?? single ?? 'true')
        if (value === undefined)
          context.report(
            `The value of "${key}" takes code to work out, and was left out.`,
            `${key}=${braces}`,
          )
        return [key, value]
      }).filter(([key, value]) => value !== undefined && !key?.includes(':'))
      return tagAt(match, name, Object.fromEntries(args), closes, isWhole)
    })
    const sourceOf = (name: string): string => readImport(names.get(name) ?? name) ?? ''
    const addressesOf = ({ name, args }: Call): Addresses => addressesIn(sourceOf(name), args)
    const convert = (call: Call): string =>
      // An imported Markdown file is inlined. Its own imports are not followed.
      /\.mdx?$/.test(names.get(call.name) ?? '') && sourceOf(call.name)
        ? hide(
            convertMdx(
              sourceOf(call.name).replace(/^---\n[\s\S]*?\n---\n/, ''),
              {},
              context,
              () => undefined,
            ).trim(),
          )
        : call.name === 'CodeBlock' && call.content
          ? hide(
              codeBlock(
                call,
                (/^\{[\s\S]*\}$/.test(call.content) ? evaluate(call.content) : undefined) ??
                  reveal(call.content),
              ),
            )
          : convertComponent(call, { ...context, addressesOf }, hide, provided.has(call.name))
    const converted = replaceCalls(text, tags, convert)
      // These cannot self-close in HTML, where the rest of the page would end up inside them.
      .replace(/<(iframe|video|audio|script|div|span|a)\b((?:[^<>]|(?<==)>)*?)\/>/g, '<$1$2></$1>')
      .replace(/\s+style=\{\{[^{}]*\}\}/g, '')
      .replace(EXPRESSION, (written, equals: string, braces: string) => {
        const value = evaluate(braces)
        if (value === undefined && !/^\{[#.]|^\{\w+=/.test(braces))
          context.report(
            `"${reveal(braces).slice(0, 40)}" takes code to work out, and shows as it is written.`,
            braces,
          )
        return value === undefined ? written : equals ? `="${value}"` : value
      })
      .replace(/(?<=<[a-z][^<>]*\s)className=/g, 'class=')
    return openMarkdownInJsx(converted)
  })
}

function codeBlock({ args: { lang, language = lang, title } }: Call, code: string): string {
  return fenced(code, title ? `${language ?? 'text'} title="${title}"` : language)
}

/** The components that Astro, Starlight and Docusaurus provide. */
function convertComponent(
  call: Call,
  context: CallContext,
  hide: (code: string) => string,
  isProvided: boolean,
): string {
  const { name, args, content = '' } = call
  if (/^(Image|Picture)$/.test(name) && args.src) return figure(args.src, args.alt ?? '')
  if (name === 'Code' && args.code) return hide(codeBlock(call, args.code))
  if (name === 'Fragment') return content
  if (name === 'Aside' || name === 'Admonition')
    return partialCall('note', { kind: noteKind(args.type), title: args.title }, content)
  if (args.href && content !== '' && !call.isBlock)
    return markdownLink('', args.href).replace('[]', () => `[${content}]`)
  // A site's own component may have one of the same names.
  return (isProvided ? docsComponent(call) : undefined) ?? convertCall(call, context)
}
