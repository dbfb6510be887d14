import { CORE_SCHEMA, load, mergeTag, YAMLException } from 'js-yaml'
import { parse as parseToml, TomlError } from 'smol-toml'
import { ContentError } from '../../../compiler/diagnostics/content-error.ts'
import { offsetOfLine } from '../../../compiler/diagnostics/lines.ts'
import { readFrontMatter } from '../../../compiler/read/formats/front-matter.ts'
import { parseYamlRecord } from '../../../compiler/read/formats/yaml.ts'
import type { Values } from '../old-site.ts'
import { readScript } from './script.ts'
import { recordOf } from './values.ts'

const MAX_VALUES = 2_000_000

/** Parses a file of settings or data by its extension. From a script, only literal values are read. */
export function parseData(file: string, text: string): unknown {
  if (/\.[cm]?[jt]s$/i.test(file)) return readScript(text).exported
  if (/\.[ct]sv$/i.test(file)) return parseTable(text, /\.tsv$/i.test(file) ? '\t' : ',')
  if (!/\.toml$/i.test(file)) return parseYaml(text)
  try {
    return JSON.parse(JSON.stringify(parseToml(text, { maxDepth: 32 })))
  } catch (error) {
    if (!(error instanceof TomlError)) throw error
    const message = `This TOML cannot be read: ${error.message.split('\n')[0]}.`
    throw new ContentError('bad-toml', message, { offset: offsetOfLine(text, error.line - 1) })
  }
}

export function splitFrontMatter(text: string): { values: Values; body: string } {
  const [whole = '', language, source = ''] = /^---(\w*)[ \t]*\n([\s\S]*?)^---[ \t]*$\n?/m.exec(text) ?? []
  const isFenced = whole !== '' && text.startsWith(whole)
  if (isFenced && /^(js|javascript|node)$/.test(language ?? '')) {
    const { exported, constants } = readScript(/^\s*\{/.test(source) ? `export default ${source}` : source)
    return { values: { ...constants, ...recordOf(exported) }, body: text.slice(whole.length) }
  }
  // Hugo also takes JSON that a script wrote on one line.
  const json = /^\{\s*".*\}[ \t]*(\n|$)/.exec(text)?.[0]
  if (json) return { values: recordOf(parseYaml(json)), body: text.slice(json.length) }
  try {
    const { values, bodyStart } = readFrontMatter(text)
    return { values, body: text.slice(bodyStart) }
  } catch (error) {
    if (!isFenced) throw error
    return { values: recordOf(parseLeniently(source, error)), body: text.slice(whole.length) }
  }
}

function parseYaml(text: string): unknown {
  try {
    return parseYamlRecord(text, 0, ['title', 'description'])
  } catch (error) {
    return parseLeniently(text, error)
  }
}

/** Other tools allow a repeated key, a list as the whole file, and more aliases than the build does. */
function parseLeniently(text: string, refusal: unknown): unknown {
  try {
    const value = loadIndenting(withTagsQuoted(text))
    let count = 0
    const countValues = (_: string, item: unknown): unknown => {
      count += typeof item === 'string' ? 1 + (item.length >> 5) : 1
      if (count > MAX_VALUES) throw refusal
      return item
    }
    return JSON.parse(JSON.stringify(value ?? null, countValues))
  } catch (error) {
    throw error instanceof YAMLException || error instanceof TypeError ? refusal : error
  }
}

/** Indents values only if the text fails to parse as it is, since a stray quote could swallow the keys after it. */
function loadIndenting(text: string): unknown {
  const options = { json: true, schema: CORE_SCHEMA.withTags(mergeTag), maxDepth: 32 }
  try {
    return load(text, options)
  } catch {
    return load(withValuesIndented(text), options)
  }
}

/** Eleventy accepts an unquoted `{{ tag }}` as a value, even after a formatter has made it `{ { tag } }`. */
function withTagsQuoted(text: string): string {
  return text.replace(/(?<=^ *[\w-]+: +)\{ ?\{(.*)\} ?\}[ \t]*$/gm, (_, tag: string) =>
    JSON.stringify(`{{${tag}}}`),
  )
}

/** Ruby and Go let quoted text or a bracketed list continue on an unindented line. */
function withValuesIndented(text: string): string {
  const value =
    /(?<=^( *)[\w-]+: +)(?:"(?:[^"\\]|\\.)*"|'(?:[^']|'')*'|[[{][ \t]*\n[\s\S]*?^ *[\]}][ \t]*$)/gm
  return text.replace(value, (written, indent: string) => written.replaceAll('\n', `\n ${indent}`))
}

function parseTable(text: string, separator: string): Values[] {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\\n]*))(${separator}|\\n|$)`, 'g')
  const rows: string[][] = [[]]
  for (const [, quoted, bare = '', end] of text.trimEnd().matchAll(cell)) {
    rows.at(-1)?.push(quoted?.replaceAll('""', '"') ?? bare)
    if (end === '') break
    if (end === '\n') rows.push([])
  }
  const [names = [], ...records] = rows.filter((row) => row.some(Boolean))
  return records.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index] ?? ''])))
}
