import { budgetOf } from '../cost/budget.ts'
import type { RenderedMarkdown } from '../references.ts'
import type { CallAttributes } from './markers.ts'
import type { MarkdownPartial } from './partial.ts'

/** A tag that names one of the site's Markdown partials. */
export interface Tag {
  partial: MarkdownPartial
  /** `whole` is `<% … %/>`. A `broken` tag starts like one and cannot be read to its end. */
  kind: 'open' | 'close' | 'whole' | 'broken'
  attributes: CallAttributes
  written: string
  /** Where it starts in the text of its paragraph. */
  offset: number
  /** Counted from 0. */
  line: number
  /** It found the other end of its call in the same paragraph, heading or cell. */
  isPaired?: boolean
  /** It stands between blocks, and not in one. */
  isBetweenBlocks?: boolean
}

export interface CallsEnv {
  partials?: MarkdownPartial[]
  result: RenderedMarkdown
}

export function callsEnv(env: object): CallsEnv {
  return env as CallsEnv
}

const START = /<%\s*(\/\s*)?([^\s%<>="'{}]+)/y
// A quote that is written twice stands for itself.
const ATTRIBUTE =
  /\s+([\p{L}_$][\p{L}\p{N}_$-]*)(?:\s*=\s*((?:"[^"]*")+|(?:'[^']*')+|(?:[^\s%"'<>]|%(?!\/?>))+))?/uy
const END = /\s*%(\/?)>/y
const CHARACTERS_A_STEP = 8
/** Pairing a tag and parting its paragraph cost about as much as this many tokens. */
const TOKENS_A_TAG = 12

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position
  return pattern.exec(text)
}

/** The tag that starts at `offset`, if it names a partial. */
export function readTag(text: string, offset: number, env: object): Tag | undefined {
  const start = matchAt(START, text, offset)
  const name = start?.[2]?.normalize('NFC')
  const partial = callsEnv(env).partials?.find((known) => known.name === name)
  if (!start || !partial) return undefined
  budgetOf(env).spend('tokens', TOKENS_A_TAG)

  const attributes: CallAttributes = []
  let position = offset + start[0].length
  for (let next = matchAt(ATTRIBUTE, text, position); next; next = matchAt(ATTRIBUTE, text, position)) {
    attributes.push([next[1] as string, valueFrom(next[2])])
    position += next[0].length
  }
  const end = matchAt(END, text, position)
  const isClosing = start[1] !== undefined
  const isBroken = !end || (isClosing && (attributes.length > 0 || end[1] !== ''))
  // The search for a quote that is never closed reads all the rest.
  const read = (isBroken ? text.length : position) - offset
  budgetOf(env).spend('steps', 1 + attributes.length + read / CHARACTERS_A_STEP)
  const kind = isBroken ? 'broken' : isClosing ? 'close' : end[1] ? 'whole' : 'open'
  const written = isBroken ? start[0] : text.slice(offset, position + end[0].length)
  return { partial, kind, attributes, written, offset, line: 0 }
}

function valueFrom(written: string | undefined): string | boolean {
  if (written === undefined || written === 'true') return true
  if (written === 'false') return false
  const quote = written.charAt(0)
  return quote === '"' || quote === "'" ? written.slice(1, -1).replaceAll(quote + quote, quote) : written
}
