// What a fence can do only in a file, at build time: show another file's code, or become a diagram.
import { type Fence, type FenceExpander, languageOf } from '../../../../core/markdown/syntax/fences.ts'
import type { BuildContext } from '../../../context.ts'
import { ContentError } from '../../../diagnostics/content-error.ts'
import type { Place, Source } from '../../../diagnostics/diagnostics.ts'
import { offsetOfLine } from '../../../diagnostics/lines.ts'
import { withCodeFromFile } from './code-files.ts'
import { drawDiagram } from './diagrams.ts'

/** False for a text whose fences all stay as they are written. */
export function mayExpandFence(text: string): boolean {
  // One pattern for both would take quadratic time on a long run of tildes.
  return text.match(/(?:```|~~~).*/g)?.some((line) => /file|mermaid/i.test(line)) ?? false
}

/** Adds each file that the page's fences name to `codeFiles`, with its stamp. */
export function fenceExpander(
  context: BuildContext,
  source: Required<Source>,
  bodyStart: number,
  codeFiles: Record<string, string>,
): FenceExpander {
  const { diagnostics, dialect } = context
  return (written, line) => {
    const place = (): Place => ({
      ...source,
      offset: bodyStart + offsetOfLine(source.text.slice(bodyStart), line),
    })
    let fence: Fence = written
    try {
      fence = withCodeFromFile(context, source.file, written, codeFiles)
      if (fence.content === '' && /\bfile ?=/.test(fence.info))
        diagnostics.warn(
          'bad-code-file',
          place(),
          'This code block is empty, since its "file" is only a title.',
          {
            hint: 'To show the file, start its path with "./" or "../".',
          },
        )
      if (!dialect?.markdown.diagrams || languageOf(fence.info) !== 'mermaid') return fence
      const drawn = drawDiagram(context, fence.content)
      if (drawn.whyNotDrawn)
        diagnostics.warn('bad-diagram', place(), `This diagram shows as code. ${drawn.whyNotDrawn}`)
      return { ...fence, ...drawn }
    } catch (error) {
      if (!(error instanceof ContentError)) throw error
      diagnostics.error(error.code, place(), error.message, { hint: error.details.hint })
      return fence
    }
  }
}
