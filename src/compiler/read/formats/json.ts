import { createRequire } from 'node:module'
import type * as Esbuild from 'esbuild'
import { ContentError } from '../../diagnostics/content-error.ts'
import { offsetOfLine } from '../../diagnostics/lines.ts'

const MAX_DEPTH = 32

/** A whole number with more digits than JavaScript keeps, such as an id, stays text. */
export function parseJson(text: string): unknown {
  let depth = 0
  const faithful = text.replace(/"(?:[^"\\\n]|\\.)*"?|[[\]{}]|-?\d[\d.e+-]*/gi, (token, offset) => {
    depth += Number('[{'.includes(token)) - Number(']}'.includes(token))
    if (depth > MAX_DEPTH)
      throw new ContentError('bad-json', `This JSON is deeper than the limit of ${MAX_DEPTH} levels.`, {
        offset,
      })
    return /^-?[1-9]\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token
  })
  try {
    return JSON.parse(faithful)
  } catch (error) {
    throw explained(text, error as SyntaxError)
  }
}

/** `JSON.parse` often gives no position, and esbuild always does. */
function explained(text: string, { message }: SyntaxError): ContentError {
  // Loading it takes a while, and only a mistake needs it.
  const { transformSync }: typeof Esbuild = createRequire(import.meta.url)('esbuild')
  let [reason, offset] = [message, 0]
  try {
    transformSync(text, { loader: 'json', logLevel: 'silent' })
  } catch (failure) {
    const [first] = (failure as Esbuild.TransformFailure).errors
    const { line = 1, column = 0, lineText = '' } = first?.location ?? {}
    reason = first?.text ?? message
    offset = offsetOfLine(text, line - 1) + Buffer.from(lineText).subarray(0, column).toString().length
  }
  return new ContentError('bad-json', `This JSON cannot be read: ${reason}.`, { offset })
}
