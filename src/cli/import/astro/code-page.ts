// Finds the fixed markup of a page in Astro or React, and of its own components. Expressions are left out, not evaluated.
import type { OldFolder } from '../read/old-folder.ts'
import { findImport } from './imports.ts'

export interface CodePage {
  title?: string
  html: string
}

const MAX_COMPONENTS = 200
const THEME =
  /Layout|^(Site|Base|Main)?(Head|Header|Footer|Nav|Nav[bB]ar|Navigation|Menu|Side[bB]ar|SEO|Meta)$/
const AS_TAG: Record<string, string> = { Link: 'a', Heading: 'h2' }
const COMPONENT = /<(\/?)([A-Z][\w.]*)((?:"[^"]*"|[^<>"])*)>/g
const PHRASE = /(?<=\s(?:title|subtitle|heading|description|text)=")[^"]+/g
/** What a function at the top of a file returns. */
const RETURNED = /(?<=^(?: {2}| {4}|\t)return\s*\(?\s*|^\S.*=> \(\s*)<[\s\S]*?>(?=\s*\)?;?\s*^[})])/gm
/** A page that asks who its reader is may not have been public. */
const GUARDED = /Astro\.(redirect|cookies|locals|session)\b/

export function readCodePage(page: string, old: OldFolder, source: string): CodePage | undefined {
  let title: string | undefined
  let components = 0
  const htmlOf = (file: string, outer: string[]): string => {
    const text = old.text(file) ?? ''
    if (outer.includes(file) || ++components > MAX_COMPONENTS || GUARDED.test(text)) return ''
    const imports = text.matchAll(/^\s*import\s+(\w+)\s+from\s*['"](.*?)['"]/gm)
    const paths = new Map([...imports].map(([, name, path]) => [name, path]))
    return markupIn(file, text).replace(COMPONENT, (_, end: string, name: string, attributes: string) => {
      if (Object.hasOwn(AS_TAG, name))
        return `<${end}${AS_TAG[name]}${attributes.replace(/\sto=/, ' href=')}>`
      if (name.includes('Layout')) title ??= /\stitle="([^"]+)/.exec(attributes)?.[1]
      if (end || THEME.test(name)) return ''
      const found = findImport(old, source, paths.get(name) ?? '', file) ?? ''
      const phrases = (attributes.match(PHRASE) ?? []).map((phrase) => `<p>${phrase}</p>`).join('')
      return phrases + (/\.(astro|[jt]sx?)$/.test(found) ? htmlOf(found, [...outer, file]) : '')
    })
  }
  const html = htmlOf(page, [])
  return GUARDED.test(old.text(page) ?? '') ? undefined : { title, html }
}

function markupIn(file: string, text: string): string {
  let markup = file.endsWith('.astro')
    ? text.replace(/^\s*---[\s\S]*?^---/m, '')
    : (text.match(RETURNED) ?? []).join('')
  markup = markup
    .replace(/<(script|style)\b[^<>]*\/>|<(script|style|head|svg)\b[\s\S]*?<\/\2\s*>|<!--[\s\S]*?-->/g, '')
    .replace(/\{['"] ['"]\}/g, ' ')
  for (let depth = 0; depth < 20; depth++) markup = markup.replace(/(\s[\w:-]+=)?\{[^{}]*\}/g, '')
  // Without the old styles and scripts, only links, pictures and structure are of use.
  return markup
    .replace(/\s(class|className|style|x-[\w.:-]+|[@:][\w.:-]+)="[^"]*"/g, '')
    .replace(/<img\b(?![^<>]*\ssrc=)[^<>]*>|<\/?(slot\b[^<>]*)?>/g, '')
}
