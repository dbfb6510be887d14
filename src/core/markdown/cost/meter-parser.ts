import { type MarkdownExit, StateBlock, StateInline, type Token } from 'markdown-exit/core'
import { budgetOf, OverBudget } from './budget.ts'

/** Reading this many characters in a plain loop takes about as long as a step. */
const CHARACTERS_A_STEP = 8
/** About what an image's markup comes to, once its variants are known. */
const IMAGE_LENGTH = 400
const FOOTNOTE_LABEL = /\[\^[^\] \n]*/y

class MeteredBlocks extends StateBlock {
  override push(...details: Parameters<StateBlock['push']>): Token {
    budgetOf(this.env).spend('tokens', 1)
    return super.push(...details)
  }

  /** Every rule that looks ahead for its end asks this of each line. */
  override isEmpty(line: number): boolean {
    budgetOf(this.env).spend('steps', 1 / 2)
    return super.isEmpty(line)
  }
}

class MeteredInlines extends StateInline {
  override push(...details: Parameters<StateInline['push']>): Token {
    budgetOf(this.env).spend('tokens', this.pending ? 2 : 1)
    if (details[0] === 'image') budgetOf(this.env).spend('output', IMAGE_LENGTH)
    return super.push(...details)
  }
}

/** Charges the document's budget for parsing. A plugin that is added afterwards pays for its tokens and turns too. */
export function meterParser({ block, inline, helpers, options }: MarkdownExit): void {
  Object.assign(block, { State: MeteredBlocks })
  Object.assign(inline, { State: MeteredInlines })

  block.ruler.before(
    'table',
    'meter',
    ({ env, level, bMarks, eMarks }, line) => {
      // Deeper than this, the parser would drop the rest of the text in silence.
      if (level >= options.maxNesting - 2) throw new OverBudget('steps')
      const length = (eMarks[line] ?? 0) - (bMarks[line] ?? 0)
      budgetOf(env).spend('steps', 4 + length / CHARACTERS_A_STEP / 4)
      return false
    },
    { alt: ['paragraph', 'reference', 'blockquote', 'list'] },
  )

  inline.ruler.before('text', 'meter', ({ env, src, pos }) => {
    let steps = 1
    if (src.charCodeAt(pos + 1) === 94) {
      FOOTNOTE_LABEL.lastIndex = pos
      if (FOOTNOTE_LABEL.test(src)) steps += (FOOTNOTE_LABEL.lastIndex - pos) / CHARACTERS_A_STEP
    }
    budgetOf(env).spend('steps', steps)
    return false
  })

  const { skipToken } = inline
  inline.skipToken = (state) => {
    budgetOf(state.env).spend('steps', 1 / 2)
    skipToken.call(inline, state)
  }

  // A label is read again for each pair of brackets around it.
  const { parseLinkLabel } = helpers
  helpers.parseLinkLabel = (state, start, disableNested) => {
    const end = parseLinkLabel(state, start, disableNested)
    budgetOf(state.env).spend('steps', 1 + Math.max(0, end - start) / 2)
    return end
  }
}
