import {
  CORE_SCHEMA,
  defineScalarTag,
  FAILSAFE_SCHEMA,
  floatCoreTag,
  intCoreTag,
  loadAll,
  mergeTag,
  NOT_RESOLVED,
  type Schema,
  YAMLException,
} from 'js-yaml'
import { ContentError } from '../../diagnostics/content-error.ts'
import { offsetOfLine } from '../../diagnostics/lines.ts'
import { addSpaceAfterColon, withPlainSpaces } from './yaml-spaces.ts'

const MAX_ALIASES = 100
const MAX_DEPTH = 32
const MAX_VALUES = 100_000
const MAX_REPAIRS = 20

/** A number that would print differently from how it was typed, such as 1.10 or 007, stays text. */
const faithfulNumbers = [intCoreTag, floatCoreTag].map((tag) =>
  defineScalarTag(tag.tagName, {
    ...tag,
    resolve(source, isExplicit, name) {
      const value = tag.resolve(source, isExplicit, name)
      return isExplicit || (Number.isFinite(value) && String(value) === source) ? value : NOT_RESOLVED
    },
  }),
)
const SCHEMA = CORE_SCHEMA.withTags(mergeTag, faithfulNumbers)

/**
 * Reads `key: value` lines as their author meant them. `start` is where they begin in the file.
 * The values of `textKeys` are never booleans or nulls, so a tag can be called "null".
 */
export function parseYamlRecord(yaml: string, start: number, textKeys: string[]): Record<string, unknown> {
  const [record, lines] = read(yaml, start)
  if (typeof record === 'string' && addSpaceAfterColon(lines))
    return parseYamlRecord(lines.join('\n'), start, textKeys)
  if (record === null || record === undefined) return {}
  if (typeof record !== 'object' || Array.isArray(record)) {
    throw new ContentError('bad-yaml', 'Expected lines of "key: value".', {
      offset: start + Math.max(0, yaml.search(/\S/)),
    })
  }
  refuseExpansion(record, start)

  const values = record as Record<string, unknown>
  const isWord = (value: unknown): boolean =>
    typeof value === 'boolean' ||
    (Array.isArray(value) && value.some((item) => item === null || isWord(item)))
  for (const key of textKeys.filter((name) => isWord(values[name]))) {
    values[key] = (load(lines, FAILSAFE_SCHEMA.withTags(mergeTag)) as Record<string, unknown>)[key]
  }
  return values
}

/** A whole file, which may hold a list or a lone value too. */
export function parseYaml(yaml: string): unknown {
  const [value] = read(yaml, 0)
  refuseExpansion(value, 0)
  return value
}

function read(yaml: string, start: number): [value: unknown, repairedLines: string[]] {
  const original = yaml.split('\n')
  const lines = withPlainSpaces(original).map(keepHashInProse)
  const value = loadRepairing(lines, (line, column) => {
    const lineStart = start + offsetOfLine(yaml, line)
    return Math.min(start + yaml.trimEnd().length, lineStart + Math.min(column, original[line]?.length ?? 0))
  })
  return [value, lines]
}

function load(lines: string[], schema: Schema): unknown {
  const documents = loadAll(lines.join('\n'), { schema, maxAliases: MAX_ALIASES, maxDepth: MAX_DEPTH })
  const [first, ...more] = documents.filter((document) => document !== null)
  if (more.length > 0) throw new YAMLException('expected one document, but "---" starts another')
  return first
}

function loadRepairing(lines: string[], offsetOf: (line: number, column: number) => number): unknown {
  for (let repairs = 0; ; repairs++) {
    try {
      return load(lines, SCHEMA)
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error
      const { line = 0, column = 0 } = error.mark ?? {}
      const isLimit = /maxAliases|maxDepth/.test(error.reason)
      if (
        isLimit ||
        repairs === MAX_REPAIRS ||
        !(repair(lines, line) || indentRunOn(lines, line, error.reason) || addSpaceAfterColon(lines))
      ) {
        const hint = isLimit
          ? `The limits are ${MAX_ALIASES} aliases and ${MAX_DEPTH} levels.`
          : hintFor(lines[line] ?? '', error.reason)
        throw new ContentError('bad-yaml', `This YAML cannot be read: ${error.reason}.`, {
          offset: offsetOf(line, column),
          hint,
        })
      }
    }
  }
}

function hintFor(line: string, reason: string): string | undefined {
  if (reason === 'duplicated mapping key')
    return 'This key is already set earlier. Make your change there, and remove this one.'
  if (line.startsWith('```')) return 'Remove the lines of backticks, which were copied with it.'
  return /["']/.test(line)
    ? `Check its quotes. Text that holds " goes between ', and the reverse.`
    : undefined
}

/** Mends the slips that have only one reading. False if there is none at this line. */
function repair(lines: string[], index: number): boolean {
  if (lines.some((line) => /^ *[\t\u00a0]/.test(line))) {
    for (const [at, line] of lines.entries())
      lines[at] = line.replace(/^[ \t\u00a0]+/, (indent) => indent.replace(/[^ ]/g, '  '))
    return true
  }
  const [, key, value] = /^( *(?:- +)?[\w-]+:) +(\S.*)$/.exec(lines[index]?.trimEnd() ?? '') ?? []
  if (!key || !value || !isProse(value)) return false
  lines[index] = `${key} ${JSON.stringify(value)}`
  return true
}

/**
 * Hugo and Jekyll let a quoted text or a list in brackets run on at the margin. A line that could be the next key
 * or item is left alone, since then a quote is more likely missing.
 */
function indentRunOn(lines: string[], index: number, reason: string): boolean {
  const line = lines[index] ?? ''
  if (reason !== 'deficient indentation' || /^\s*(?:[\w-]+:|-)?(?:\s|$)/.test(line.trimStart())) return false
  lines[index] = ' '.repeat(4 * MAX_DEPTH) + line
  return true
}

/** Text that YAML trips over, such as `Bread: a diary` or `[Draft] Notes`, as opposed to broken syntax. */
function isProse(value: string): boolean {
  if (/^["'[{]/.test(value)) return /^("[^"]*"|'[^']*'|\[[^\]]*\]):? +[^\s#].*[^"'\]]$/.test(value)
  return /: |:$|^[@`%!]|^\*.*[\s*]|^[|>-] +\S/.test(value)
}

/** YAML would silently drop the end of `title: Issue #5`. A real comment has a space after its "#". */
function keepHashInProse(line: string): string {
  if (!line.includes(' #')) return line
  const [, key, value] = /^((?:title|description|summary):) +(?!["'|>])(\S.*)$/.exec(line.trimEnd()) ?? []
  return key && value && /(^| )#\S/.test(value) ? `${key} ${JSON.stringify(value)}` : line
}

/** A few aliases can stand for billions of values, or for themselves. */
function refuseExpansion(root: unknown, offset: number): void {
  let count = 0
  const visit = (value: unknown, depth: number): void => {
    count += typeof value === 'string' ? 1 + (value.length >> 6) : 1
    if (count > MAX_VALUES || depth > MAX_DEPTH) {
      throw new ContentError(
        'bad-yaml',
        `This YAML expands past the limit of ${MAX_VALUES} values or ${MAX_DEPTH} levels.`,
        { offset, hint: 'Use fewer aliases, or split the file.' },
      )
    }
    if (typeof value === 'object' && value !== null)
      for (const child of Object.values(value)) visit(child, depth + 1)
  }
  visit(root, 0)
}
