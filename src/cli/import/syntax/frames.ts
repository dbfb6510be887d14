// Most embeds of a site's own are a frame whose address has an argument in it.
import type { Call } from './calls.ts'

const FRAME = /<iframe\b(?:\{\{.*?\}\}|[^>])*?\ssrc=(?:"((?:\{\{.*?\}\}|[^"])*)"|'([^']*)'|\{`([^`]*)`\})/gs
/** Go's `{{ .Get "id" }}` and `{{ $id }}`, and JavaScript's `${id}`. */
const HOLE = /\{\{-?\s*(.*?)\s*-?\}\}|\$\{\s*(?:\w+\.)*(\w+)\s*\}/g

/** The addresses of the frames in a shortcode's or a component's source, where the arguments fill them. */
export function framesIn(template: string, args: Call['args']): string[] {
  const fill = (code: string): string | undefined => {
    const variable = /^\$(\w+)/.exec(code)?.[1]
    const source = variable ? (new RegExp(`\\$${variable} *:?= *(.*)`).exec(template)?.[1] ?? '') : code
    const keys = Array.from(source.matchAll(/(?:\.Get|index \.Params) +"?([\w-]+)/g), ([, key = '']) => key)
    return keys.map((key) => args[key]).find(Boolean) ?? /default +"?([\w-]+)/.exec(source)?.[1]
  }
  const urls = Array.from(template.matchAll(FRAME), ([, double, single, script]) =>
    (double ?? single ?? script ?? '')
      .replace(HOLE, (_, code?: string, name = '') => (code === undefined ? args[name] : fill(code)) ?? '\0')
      // A player does without its options.
      .replace(/[?&][^?&\0]*\0.*/s, (rest) => (/^.(\w*id|v)=/i.test(rest) ? rest : '')),
  )
  return [...new Set(urls.filter((url) => /^(https:)?\/\/[^\s\0]+$/.test(url)))]
}
