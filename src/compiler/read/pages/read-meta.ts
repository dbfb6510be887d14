import type { BuildContext } from '../../context.ts'
import type { Source } from '../../diagnostics/diagnostics.ts'
import { nearest } from '../../diagnostics/suggest.ts'
import { reportingMistakes } from '../../files.ts'
import { offsetOfKey } from '../formats/fields.ts'
import { readFrontMatter } from '../formats/front-matter.ts'
import { unheededKeys } from './foreign-keys.ts'
import { PAGES } from './page.ts'
import { type PageMeta, readPageMeta } from './page-meta.ts'

/** The keys whose misspelling would go unnoticed, and do harm. */
const QUIET_KEYS = ['draft', 'noindex', 'layout', 'permalink', 'aliases', 'paginate']

/** Undefined if the front matter cannot be read. `meta` is undefined for a page that asks not to be built. */
export function readMeta(
  context: BuildContext,
  source: Required<Source>,
): { meta: PageMeta | undefined; bodyStart: number } | undefined {
  const frontMatter = reportingMistakes(context, source, () => readFrontMatter(source.text))
  if (!frontMatter) return undefined
  const { values, bodyStart } = frontMatter
  const placeOf = (key: string): Source & { offset: number } => ({
    ...source,
    offset: key ? offsetOfKey(source.text.slice(0, bodyStart), key) : 0,
  })
  const meta = readPageMeta(source.file.slice(PAGES.length + 1), values, (key, message, hint) =>
    context.diagnostics.error('bad-front-matter', placeOf(key), message, { hint }),
  )
  for (const key of Object.keys(meta?.own ?? {})) {
    const match = nearest(key, QUIET_KEYS, 1)
    if (match)
      context.diagnostics.warn('unheeded-key', placeOf(key), `"${key}" has no effect.`, {
        hint: `Did you mean "${match}"?`,
      })
  }
  for (const { key, message, hint } of meta ? unheededKeys(meta) : [])
    context.diagnostics.warn('unheeded-key', placeOf(key), message, { hint })
  return { meta, bodyStart }
}

/** Keeps an unreadable page's URL known, so that links to it are no further mistakes. */
export function metaFromName(file: string): PageMeta | undefined {
  return readPageMeta(file.slice(PAGES.length + 1), {}, () => {})
}
