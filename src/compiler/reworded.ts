// Most saves change only the words of a page. Nothing that the checks found depends on those, so they are not run again.
import { existsSync } from 'node:fs'
import { splitLink } from '../core/urls/paths.ts'
import type { BuildContext } from './context.ts'
import { Diagnostics } from './diagnostics/diagnostics.ts'
import { readWithSameMeta, withCheckedFacts } from './read/markdown/markdown-pages.ts'
import type { MarkdownFacts, Page } from './read/pages/page.ts'
import type { CheckedSite } from './write/index.ts'

/** The facts that only writing the site reads, and `line`, which only places a diagnostic. */
const UNCHECKED = new Set(['hash', 'bytes', 'textHash', 'bodyStart', 'line'])

export interface Changes {
  last: { context: BuildContext; site: CheckedSite }
  /** The files and folders that have changed since, relative to the site. */
  changed: Set<string>
}

/** The last build's site with the changed files' new words. Undefined if anything else may have changed. */
export async function rewordedSite(
  context: BuildContext,
  { last, changed }: Changes,
): Promise<CheckedSite | undefined> {
  if (changed.size === 0) return undefined
  const { dialect, conventions, diagnostics } = last.context
  if (diagnostics.all.some(({ place }) => changed.has(place.file))) return undefined

  const { sources, assets, images, links } = last.site
  const showsChangedCode = ({ markdown }: Page): boolean =>
    Object.keys(markdown?.facts.codeFiles ?? {}).some((file) => changed.has(file))
  if (sources.pages.some(showsChangedCode)) return undefined
  // Another build may have pruned the cache, or the author removed it.
  const files = [...assets.files, ...images.processed.files, ...links.attachments]
  if (files.some((file) => 'copyOf' in file && !existsSync(file.copyOf))) return undefined

  const pages = sources.pages.filter(({ file }) => changed.has(file))
  if (new Set(pages.map(({ file }) => file)).size < changed.size) return undefined
  const trial = { ...context, dialect, conventions, diagnostics: new Diagnostics() }
  const bodies = new Map<Page, Page['markdown']>()
  for (const page of pages) {
    // A form is checked against its page's text.
    const markdown = page.markdown && !page.form ? await readWithSameMeta(trial, page.file) : undefined
    if (!markdown || checkedOf(markdown.facts) !== checkedOf(page.markdown?.facts)) return undefined
    bodies.set(page, withCheckedFacts(page, markdown))
  }
  for (const [page, markdown] of bodies) page.markdown = markdown
  Object.assign(context, { dialect, conventions })
  for (const warning of diagnostics.all) context.diagnostics.add(warning)
  return last.site
}

function checkedOf(facts: MarkdownFacts | undefined): string {
  // Until it is looked up, a wikilink's URL is only its fragment.
  const references = facts?.references.map((reference) =>
    reference.wikiName === undefined ? reference : { ...reference, url: splitLink(reference.url)[1] },
  )
  return JSON.stringify({ ...facts, references }, (key, value) => (UNCHECKED.has(key) ? undefined : value))
}
