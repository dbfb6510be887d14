import type { BuildContext } from '../../context.ts'
import { readSource } from '../../files.ts'
import type { Template } from '../../template/ast.ts'
import { parseTemplate } from '../../template/parse/index.ts'
import { withBody } from '../markdown/markdown-pages.ts'
import { metaFromName, readMeta } from './meta/read-meta.ts'
import type { Page } from './page.ts'

export async function readHtmlPage(context: BuildContext, file: string): Promise<Page | undefined> {
  const source = readSource(context, file)
  const read = source && readMeta(context, source)
  const meta = read ? read.meta : metaFromName(context, file)
  if (!meta || !source || !read) return meta && { file, meta }
  if (meta.draft && context.mode === 'production') return { file, meta }
  // A folder's layout is for its posts. A page that is whole, or calls a partial, has its own.
  const body = source.text.slice(read.bodyStart)
  const namesLayout = /^\W*layout\W*[:=]/im.test(source.text.slice(0, read.bodyStart))
  if (!namesLayout && /<(!doctype|html|body)\b|^\s*<%\s*[\w./-]+\.html/i.test(body)) meta.layout = undefined
  if (meta.layout && !/\{\{|<%/.test(body)) {
    return withBody(
      file,
      meta,
      (await import('../markdown/render-markdown.ts')).renderHtmlBody(source.text, read.bodyStart),
    )
  }
  return { file, meta, template: parseTemplate(source, context.diagnostics, read.bodyStart) }
}

/** Neither a whole document nor inside a partial of its own choosing. */
export function isFragment({ source, nodes }: Template): boolean {
  return !/<(!doctype|html|body)\b/i.test(source.text) && !nodes.some(({ type }) => type === 'call')
}
