import type { BuildContext } from '../../context.ts'
import { locate } from '../../diagnostics/locate.ts'
import { didYouMean } from '../../diagnostics/suggest.ts'
import type { Attribute, Expression, Template } from '../../template/ast.ts'
import { slotsOf } from '../../template/check/references.ts'
import { PARTIALS, type Page } from './page.ts'
import type { PageMeta } from './page-meta.ts'

/** The names that other generators' posts carry. Without such a partial they mean the default. */
const CONVENTIONAL =
  /^(.*\/)?(posts?|page|default|single|base|article|blog|none)(\.\w+)?$|\.(njk|liquid|astro|hbs)$/i

export function defaultLayout(partials: Map<string, Template>, isPost: boolean): Template | undefined {
  return (isPost ? partials.get('post.html') : undefined) ?? partials.get('layout.html')
}

export function showsBody(layout: Template): boolean {
  const slots = slotsOf(layout)
  return (
    slots.has('body') ||
    slots.has('default') ||
    layout.hasSyntaxErrors ||
    /\bpage\.body\b/.test(layout.source.text)
  )
}

export function chooseLayout(
  context: BuildContext,
  { file, meta }: Page,
  partials: Map<string, Template>,
  warned: Set<string>,
): Template | undefined {
  const { diagnostics } = context
  const { layout: name } = meta
  const fallback = defaultLayout(partials, meta.date !== undefined)
  const named =
    name === undefined
      ? fallback
      : (partials.get(name) ?? partials.get(`${name.replace(/\.(njk|liquid)$/, '')}.html`))
  const layout = named ?? (CONVENTIONAL.test(name ?? '') ? fallback : undefined)

  const once = (key: string): boolean => !warned.has(key) && Boolean(warned.add(key))
  if (name !== undefined && !named && once(name)) {
    const place = locate(context, { file }, name)
    if (layout)
      diagnostics.warn(
        'unknown-layout',
        place,
        `There is no layout "${name}", so pages that name it use ${layout.source.file}.`,
      )
    else
      diagnostics.error('unknown-layout', place, `Unknown layout "${name}".`, {
        hint:
          didYouMean(`${name.replace(/\.html$/, '')}.html`, partials.keys()) ??
          'Layouts live in templates/partials/.',
      })
  } else if (name === undefined && !layout && once('')) {
    diagnostics.error('missing-layout', { file }, 'Markdown pages need a layout.', {
      hint: 'Add templates/partials/layout.html, with {{body}} in it.',
    })
  }
  if (layout && !showsBody(layout)) {
    diagnostics.error(
      'layout-without-body',
      { ...layout.source, offset: 0 },
      'This layout does not use {{body}}, so Markdown pages would lose their text.',
      { chain: [{ file }] },
    )
  }
  return layout
}

/** Makes an HTML page that names a layout the body of that layout, with its front matter as the attributes. */
export function wrapInLayout(page: Template, meta: PageMeta, layout: Template): Template {
  const known = (['title', 'summary', 'date', 'updated', 'tags'] as const).filter(
    (key) => meta[key] !== undefined,
  )
  const attributes = [
    ...known,
    ...(meta.summary === undefined ? [] : ['description']),
    ...Object.keys(meta.own),
  ].map((name): Attribute => {
    const expression: Expression = { type: 'path', offset: 0, isAttribute: false, name, keys: [] }
    return { name, offset: 0, parts: [{ type: 'output', offset: 0, end: 0, expression }] }
  })
  const slots = [{ name: slotsOf(layout).has('body') ? 'body' : 'default', offset: 0, body: page.nodes }]
  const partial = layout.source.file.slice(PARTIALS.length + 1).normalize('NFC')
  return { ...page, nodes: [{ type: 'call', offset: 0, partial, attributes, slots }] }
}
