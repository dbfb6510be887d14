import type { BuildContext } from '../../context.ts'
import { Diagnostics } from '../../diagnostics/diagnostics.ts'
import type { Sources } from '../../read/index.ts'
import type { Page } from '../../read/pages/page.ts'
import { readsKey, type Template, walk } from '../ast.ts'
import { valuesOfType } from '../data-shapes.ts'
import { type Placements, trackContexts } from '../escaping/track-context.ts'
import { TemplateMarkup } from '../markup/index.ts'
import { checkFormat } from '../output-formats.ts'
import { attributesOf } from '../route-partials.ts'
import { CallCheck } from './calls.ts'
import { MARKDOWN_FOLDER } from './markdown-partials.ts'
import { checkPage, type Project, type Usage } from './page.ts'
import { PageShapes, signatureOf } from './page-shapes.ts'
import { checkReferences } from './references.ts'
import { UNKNOWN, VALUE } from './shape.ts'

/** Pages that go through the same templates with the same names. */
export interface PageGroup extends Usage {
  pages: Page[]
}

export interface CheckedTemplates {
  placements: Placements
  groups: PageGroup[]
  /** A template reads an entry's `markdown`, and no author has a key of that name. */
  readsMarkdown: boolean
  /** Every template that a render can reach. */
  used: Template[]
  /** The HTML of each of those that could be parsed. */
  markup: Map<Template, TemplateMarkup>
}

export function checkTemplates(context: BuildContext, sources: Sources): CheckedTemplates {
  const { config, pages, partials, markdownPartials, storedLayouts, postFields, ownFilters } = sources
  const { diagnostics } = context
  const all = [...new Set([...partials.values(), ...pages.flatMap(({ template }) => template ?? [])])]
  for (const template of all) checkReferences(template, partials, diagnostics, ownFilters)
  for (const mistake of ownFilters?.mistakes ?? []) diagnostics.add({ ...mistake, severity: 'warning' })
  for (const template of all) checkFormat(template, partials, diagnostics)
  const html = htmlTemplates(all, partials, [
    ...storedLayouts.values(),
    ...sources.routePartials.values(),
    ...pages.flatMap(({ template }) => template ?? []),
  ])
  const project: Project = { partials, placements: trackContexts([...html], diagnostics), diagnostics }
  const shapes = new PageShapes(sources)

  const loaderNames = context.loaderTypes?.namesOf(
    [...new Set(pages.flatMap(({ loaderFile }) => loaderFile ?? []))],
    diagnostics,
  )
  const calls = new CallCheck(context, project, markdownPartials)
  const check = (members: [Page, ...Page[]], template: Template, reporting: Project): Usage => {
    const [first] = members
    const { scope, frontMatter } = shapes.of(members)
    const slots = new Map([
      ['body', VALUE],
      ['default', VALUE],
    ])
    const entry = first.markdown
      ? { template, attributes: frontMatter, slots, caller: { file: first.file } }
      : { template }
    const usage = checkPage(entry, scope, reporting)
    calls.ofFiles(members, scope, usage)
    // Only its mistakes count, so that `selvedge check` builds the same site as `selvedge build`.
    const loaded = loaderNames?.get(first.loaderFile ?? '')
    if (loaded)
      checkPage(
        entry,
        { names: new Map([['form', UNKNOWN], ...scope.names, ...loaded]), hasLoader: false, isTyped: true },
        reporting,
      )
    for (const page of members) addDeclaredLinks(page, usage)
    return usage
  }

  const bySignature = new Map<string, [Page, ...Page[]]>()
  for (const page of pages) {
    const signature = signatureOf(page)
    if (!bySignature.get(signature)?.push(page)) bySignature.set(signature, [page])
  }
  const groups: PageGroup[] = [...bySignature.values()].flatMap((members) => {
    const { template } = members[0]
    return template ? { ...check(members, template, project), pages: members } : []
  })

  // The site may never store a post, so what its layout would lack for one is no mistake. It renders as empty.
  const storedPost = {
    ...STORED_POST,
    discussion: sources.forms && { rules: 0, ids: [] },
    fields: postFields && Object.assign({}, ...Object.values(postFields)),
    meta: { ...STORED_POST.meta, own: config.settings.postDefaults.own ?? {} },
  }
  for (const layout of new Set(storedLayouts.values()))
    groups.push({
      ...check([storedPost], layout, { ...project, diagnostics: new Diagnostics() }),
      pages: [],
    })
  const callable = calls.ofStoredPosts(() => shapes.of([storedPost]).scope)
  if (callable) groups.push({ ...callable, pages: [] })

  // A route may give its partial any name, as a loader may.
  for (const template of sources.routePartials.values()) {
    const { scope } = shapes.of([
      { file: '', meta: { ...STORED_POST.meta, date: undefined }, loaderFile: '' },
    ])
    groups.push({ ...checkPage({ template, attributes: attributesOf(template) }, scope, project), pages: [] })
  }

  const roots = groups.flatMap(({ templates }) => [...templates])
  const used = withCallees(roots, partials)
  const parsed = used.filter((template) => !template.hasSyntaxErrors && html.has(template))
  const markup = new Map(parsed.map((template) => [template, new TemplateMarkup(template)]))
  const readsMarkdown = shapes.offersMarkdown && used.some((template) => readsKey(template, 'markdown'))
  return { placements: project.placements, readsMarkdown, groups, used, markup }
}

/** A field of the type `page` or `image` must lead somewhere, whether or not a template shows it. */
function addDeclaredLinks({ file, fields, meta, item }: Page, { links, images }: Usage): void {
  if (!fields || !file) return
  const [group, place] = [{ type: 'group', of: fields } as const, item?.source ?? { file }]
  for (const value of valuesOfType('page', group, meta.own)) links.add({ value, place })
  for (const value of valuesOfType('image', group, meta.own)) images.add({ value, place })
}

const STORED_POST: Page = {
  file: '',
  meta: { path: '', title: '', summary: '', date: 0, naming: { parent: '/' }, aliases: [], own: {} },
  markdown: {
    facts: { references: [], ids: [], readingTime: 1, hash: '', bytes: 0, firstLine: 0, bodyStart: 0 },
  },
}

/** All but the pages in other formats, and the partials that only those call. */
function htmlTemplates(all: Template[], partials: Map<string, Template>, ofPages: Template[]): Set<Template> {
  const others = new Set(
    withCallees(
      all.filter(({ format }) => format),
      partials,
    ),
  )
  if (others.size === 0) return new Set(all)
  // These are shown as HTML though no template calls them.
  const entries = [...partials].flatMap(([name, partial]) =>
    name.startsWith(MARKDOWN_FOLDER) || name === 'social-card.html' ? partial : [],
  )
  const roots = [
    ...entries,
    ...ofPages.filter(({ format }) => !format),
    ...all.filter((template) => !others.has(template)),
  ]
  return new Set(withCallees(roots, partials))
}

/** The check skips branches that cannot be taken, but their code is emitted and names its partials. */
export function withCallees(roots: Template[], partials: Map<string, Template>): Template[] {
  const reached = new Set(roots)
  for (const { nodes } of reached) {
    walk(nodes, (node) => {
      const partial = node.type === 'call' && partials.get(node.partial)
      if (partial) reached.add(partial)
    })
  }
  return [...reached]
}
