import { posix } from 'node:path'
import { isRemote } from '../../../core/urls/paths.ts'
import type { Report } from '../notes.ts'
import type { OldFolder } from '../read/old-folder.ts'
import { urlFrom, withoutAccents } from '../read/values.ts'
import type { Dialect } from '../syntax/liquid.ts'
import { type EleventyConfig, inside } from './config.ts'

/** Nunjucks' layout tags, which are dropped. A block's content becomes the page's content. */
const INHERITANCE = /^(extends|block|endblock|from|import)$/

/** Eleventy's `slugify` filter, for Latin letters. */
export function eleventySlug(text: unknown): string {
  const spelled: Record<string, string> = {
    ä: 'ae',
    ö: 'oe',
    ü: 'ue',
    ß: 'ss',
    ø: 'o',
    æ: 'ae',
    ł: 'l',
    '&': ' and ',
  }
  return withoutAccents(
    String(text ?? '')
      .toLowerCase()
      .replace(/[äöüßøæł&]/g, (letter) => spelled[letter] ?? ''),
  )
    .replace(/(?<=\w)['’](?=[ts]\b)/g, '')
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '')
}

/** Its older `slug` filter, which keeps some punctuation. */
export function oldSlug(text: unknown): string {
  return withoutAccents(String(text ?? ''))
    .toLowerCase()
    .replace(/[^\w\s$*+~.()'"!:@-]/g, '')
    .trim()
    .replace(/[\s-]+/g, '-')
}

export function dialectFor(
  file: string,
  old: OldFolder,
  { includes, base, isNunjucks, filters }: EleventyConfig,
  report: Report,
): Dialect {
  const withBase = (url: unknown): unknown =>
    /^\//.test(String(url)) && !isRemote(String(url)) ? urlFrom(base, String(url)) : url
  const own = Object.entries(filters).map(([name, filter]) => [
    name,
    (value: unknown, ...rest: unknown[]) => {
      const result = filter(value, ...rest)
      if (result === undefined) report(`The filter "${name}" takes code to work out, and was skipped.`, name)
      return result ?? value
    },
  ])
  return {
    isJekyll: false,
    filters: {
      // If a site defines its own `date`, Liquid's is still the better guess.
      ...Object.fromEntries(own.filter(([name]) => name !== 'date')),
      url: withBase,
      htmlBaseUrl: withBase,
      slugify: eleventySlug,
      slug: oldSlug,
      lower: (text) => String(text).toLowerCase(),
      upper: (text) => String(text).toUpperCase(),
      length: (items) => (Array.isArray(items) ? items : String(items ?? '')).length,
    },
    readInclude(name) {
      const path = inside(name.startsWith('.') ? posix.dirname(file) : includes, name)
      return old.text(path) ?? old.text(`${path}.liquid`) ?? old.text(inside(includes, name))
    },
    ownTag: (name) => (file.endsWith('.njk') && INHERITANCE.test(name) ? '' : undefined),
    toLiquid: file.endsWith('.njk') || (isNunjucks && !file.endsWith('.liquid')) ? fromNunjucks : undefined,
  }
}

/** Nunjucks and Liquid agree on what posts use, except for these spellings. */
function fromNunjucks(tag: string): string {
  return tag
    .replace(/^(\{%-?\s*)set(?=[^=]*=)/, '$1assign')
    .replace(/^(\{%-?\s*(?:end)?)set\b/, '$1capture')
    .replace(
      /^(\{\{-?\s*[\w.]+)\s*(\+|(?<=\s)-)\s*(\d+)/,
      (_, value: string, sign: string, number: string) =>
        `${value} | plus: ${sign === '-' ? '-' : ''}${number}`,
    )
    .replace(/^(\{%-?\s*)elif\b/, '$1elsif')
    .replace(/\|\s*(\w+)\(([^()]*)\)/g, (_, name: string, rest: string) =>
      rest ? `| ${name}: ${rest}` : `| ${name}`,
    )
}
