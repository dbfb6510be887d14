import { strictPolicy } from '../../../core/html/csp.ts'
import type { Html } from '../../../core/html/html.ts'
import { createIdSeparator } from '../../../core/markdown/unique-ids.ts'
import { frontMatterNames, type PageRequest } from '../../../core/posts/page-names.ts'
import { bodyOf } from '../../../core/posts/views.ts'
import type { TemplateFunction } from '../../../core/runtime/scope.ts'
import type { Rendered } from '../../cache/page-cache.ts'
import type { Refused } from '../../forms/module.ts'
import { logError } from '../../log.ts'
import { plainPage } from '../plain-page.ts'
import { document, GUARDED_AS, uncachedDocument } from '../rendered.ts'
import type { RenderContext } from './context.ts'

/** For a site that has stored posts and no layout for them. */
const plainLayout: TemplateFunction = ({ lang }, { title }, { body }) =>
  plainPage(lang, String(title), (body as Html).markup)

/** Runs a page's template. `data` is its loader's. */
export async function renderHtml(
  context: RenderContext,
  request: PageRequest,
  data?: object,
  isPrivate = false,
  refused?: Refused,
): Promise<Rendered> {
  const { build, templates, csp, dev } = context.site.bundle
  const { reader, view } = context
  const { middleware } = context.site
  const { record } = request
  context.place = { path: request.path, originalPath: record.originalPath }
  view.lang = record.lang
  const { translator } = view
  const template = templates[record.template ?? -1] ?? plainLayout
  let badValues: string[] = []
  const { contentType } = template
  if (!contentType) await context.loadForms(request, refused)
  const { forms } = context
  const drawn = await reader.settle(() => {
    badValues = []
    const body = record.body && bodyOf({ ...record, path: request.path }, view)
    view.separateIds = contentType ? undefined : createIdSeparator(body?.markup)
    const frontMatter = frontMatterNames(request, view)
    const scope = { ...context.scope({ ...request, body }, frontMatter, data), badValues }
    const page = body ? template(scope, frontMatter, { body, default: body }) : template(scope, {}, {})
    return translator && !contentType ? translator.translateLinks(page) : page
  })
  if (badValues.length > 0) {
    // A loader's bad data fails its page, so that the last good copy is served. A post's must not.
    if (data && !reader.hasStoredPosts) throw new Error(badValues[0])
    logError('bad value', badValues[0], { path: request.path })
  }
  const html = forms?.finish(drawn) ?? drawn
  const sources = [csp, record.csp, forms && { script: forms.scripts, style: [] }].filter(
    (source) => source !== undefined,
  )
  const text = dev && !contentType ? dev.decorate(html) : html
  const headers = {
    'content-type': contentType ?? 'text/html; charset=utf-8',
    ...(csp && { 'content-security-policy': strictPolicy(sources) }),
    ...(middleware.ofOriginal(record).length > 0 && { [GUARDED_AS]: record.originalPath }),
    ...((record.noindex || record.draft) && { 'x-robots-tag': 'noindex' }),
  }
  return isPrivate ? uncachedDocument(text, headers) : document(text, build, headers)
}
