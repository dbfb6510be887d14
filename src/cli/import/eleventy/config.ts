import { posix } from 'node:path'
import { isRecord } from '../../../compiler/read/formats/fields.ts'
import { isWithin } from '../../../core/urls/paths.ts'
import type { Notes } from '../notes.ts'
import type { Values } from '../old-site.ts'
import type { OldFolder } from '../read/old-folder.ts'
import { SCRIPT_ENDS } from '../read/script.ts'
import { addressOf, ancestors, globPattern, recordOf, textOf, urlFrom, wordsOf } from '../read/values.ts'
import type { Dialect } from '../syntax/liquid.ts'
import { ownFilters } from './formulas.ts'

export const ELEVENTY_CONFIGS = ['eleventy.config', '.eleventy', '.config/eleventy.config'].flatMap((name) =>
  SCRIPT_ENDS.map((end) => `${name}.${end}`),
)

const ASSET = /\.(css|png|jpe?g|gif|svg|webp|avif|ico|pdf|txt|zip|mp[34]|webm|ogg|woff2?|[ot]tf)$/i

export interface EleventyConfig {
  input: string
  includes: string
  layouts: string
  data: string
  base: string
  /** Whether a file is content, rather than a layout, data or output. */
  isContent(file: string): boolean
  /** The files that are copied as they are, with their URLs. */
  copied: Map<string, string>
  /** The options of the feed plugin. */
  feeds: Values[]
  filters: Dialect['filters']
  runsTemplatesInMarkdown: boolean
  isNunjucks: boolean
  /** Whether a script gives every page its URL. */
  setsPermalinks: boolean
}

export function readEleventyConfig(old: OldFolder, notes: Notes): EleventyConfig {
  const flag = (name: string): string | undefined =>
    new RegExp(`(?:eleventy|11ty).* --${name}[= ]([\\w./-]+)`).exec(old.text('package.json') ?? '')?.[1]
  const file = old.first(flag('config') ?? '', ...ELEVENTY_CONFIGS)
  const script = file ? old.script(file) : undefined
  const objects = script?.objects() ?? []
  const setting = (key: string): unknown => objects.find((object) => key in object)?.[key]
  const folder = (key: string, usual: string): string =>
    textOf(
      recordOf(setting('dir'))[key] ??
        script?.callsTo(`set${key[0]?.toUpperCase()}${key.slice(1)}Directory`)[0]?.[0],
    ) ?? usual
  const named = folder('input', flag('input') ?? '')
  // The settings may come from code that is not run. The pages are then beside the includes.
  const found = named
    ? undefined
    : old
        .list()
        .map((name) => /^((?:[^/]+\/)?)_includes\//.exec(name)?.[1])
        .filter((above) => above !== undefined)
        .sort()[0]
  if (found)
    notes.add(file ?? 'package.json', `No input folder could be read from this, so "${found}" was taken.`)
  const input = inside(named || found || '')
  const [includes = '', data = '', layouts = ''] = [
    folder('includes', '_includes'),
    folder('data', '_data'),
    folder('layouts', '_includes'),
  ].map((name) => inside(input, name))
  const linesOf = (name: string): string[] => (old.text(name) ?? '').match(/^[^#!\s].*/gm) ?? []
  const ignoreLines = [
    ...['.gitignore', '.eleventyignore'].flatMap(linesOf),
    ...linesOf(inside(input, '.eleventyignore')).map((line) => inside(input, line)),
    ...wordsOf(script?.callsTo('add', 'ignores')),
  ]
  const ignored = [
    ...ignoreLines,
    includes,
    data,
    layouts,
    folder('output', '_site'),
    '**/_includes',
    '**/_layouts',
  ]
    .filter((line) => /^[^#!\s]/.test(line))
    .map((line) => globPattern(inside(line.trim())))
  const isIgnored = (name: string): boolean =>
    [...ancestors(name), name].some((path) => ignored.some((glob) => glob.test(path)))
  const base = addressOf(setting('pathPrefix')).base
  const formatsIn = (value: unknown): string[] => wordsOf(value).flatMap((names) => wordsOf(names, /,/))
  const chosen = formatsIn(script?.callsTo('setTemplateFormats')[0]?.[0] ?? setting('templateFormats'))
  const formats = [...chosen, ...formatsIn(script?.callsTo('addTemplateFormats').flat())]
  const hasFormat = (name: string): boolean => formats.some((format) => name.endsWith(`.${format}`))
  // Eleventy copies the files of a listed format that is not a template language.
  const byFormat =
    chosen.length > 0
      ? old.list(input).filter((name) => hasFormat(name) && ASSET.test(name) && !isIgnored(name))
      : []
  return {
    input,
    includes,
    layouts,
    data,
    base,
    isContent: (name) => !isIgnored(name) && (chosen.length === 0 || hasFormat(name)),
    copied: new Map([
      ...byFormat.map((name) => [name, urlFrom(base, name.slice(input.length))] as const),
      ...passedThrough(old, script?.callsTo('addPassthroughCopy').map(([what]) => what) ?? [], input, base),
    ]),
    feeds: objects.filter(({ outputPath, collection }) => outputPath && collection),
    filters: script ? ownFilters(script) : {},
    runsTemplatesInMarkdown: setting('markdownTemplateEngine') !== false,
    setsPermalinks:
      script?.callsTo('addGlobalData').some(([key]) => key === 'permalink') ||
      old
        .list(data)
        .some(
          (name) =>
            /\/(eleventyComputed|permalink)\.\w+$/.test(name) && /permalink/.test(name + old.text(name)),
        ),
    isNunjucks: setting('markdownTemplateEngine') === 'njk',
  }
}

/** Joins parts into a path within the old site. The site's own folder is ''. */
export function inside(...parts: string[]): string {
  return posix.join('/', ...parts).replace(/^\/|\/$/g, '')
}

function passedThrough(old: OldFolder, calls: unknown[], input: string, base: string): Map<string, string> {
  const copied = new Map<string, string>()
  const all = calls.length > 0 ? old.list() : []
  const rules = calls.flatMap((what): [string, unknown][] =>
    isRecord(what) ? Object.entries(what) : typeof what === 'string' ? [[what, undefined]] : [],
  )
  for (const [written, target] of rules) {
    const from = inside(written)
    const glob = /[*{[]/.test(from) ? globPattern(from.replace(/\[.*?\]/g, '?')) : undefined
    for (const file of all) {
      if (!(glob ? glob.test(file) && !file.startsWith('_site/') : isWithin(file, from))) continue
      const rest = glob ? `/${posix.basename(file)}` : file.slice(from.length)
      const isInInput = input !== '' && file.startsWith(`${input}/`)
      const path =
        typeof target === 'string' ? inside(target + rest) : isInInput ? file.slice(input.length) : file
      copied.set(file, urlFrom(base, '') + inside(path || posix.basename(file)))
    }
  }
  return copied
}
