// A module of its own, loaded by the first write.
import { grammars, prism } from 'embedded:prism'
import { createHighlighter } from '../../core/markdown/highlight.ts'
import { createMarkdownRenderer } from '../../core/markdown/render.ts'

export { withMath } from '../../core/markdown/render.ts'

export const renderMarkdown = createMarkdownRenderer({
  highlight: createHighlighter(prism, (language) => grammars[language]?.()),
})
