import { collectAssets } from './assets/index.ts'
import type { BuildContext } from './context.ts'
import { type Diagnostic, Diagnostics, formatWithCode } from './diagnostics/diagnostics.ts'
import { checkForms } from './forms/check.ts'
import type { Cards } from './images/cards/index.ts'
import { prepareImages } from './images/index.ts'
import { linkSite } from './links/index.ts'
import { readSources } from './read/index.ts'
import { type Changes, rewordedSite } from './reworded.ts'
import { checkTemplates } from './template/check/index.ts'
import { addBuiltLinks } from './template/trace/index.ts'
import { type CheckedSite, type Summary, writeSite } from './write/index.ts'
import { writeMistakes } from './write/output.ts'

export interface BuildResult {
  diagnostics: Diagnostic[]
  /** Absent if the build failed. */
  summary?: Summary
  /** For the next build to start from. Absent like `summary`. */
  checked?: Changes['last']
  drawCard?: Cards['drawOnRequest']
}

/** Runs the phases that write only caches. Each continues after a mistake, so that one build reports them all. */
export async function checkSite(context: BuildContext): Promise<CheckedSite> {
  const [assets, sources] = await Promise.all([collectAssets(context), readSources(context)])
  const templates = checkTemplates(context, sources)
  if (sources.data) addBuiltLinks(sources, templates)
  if (sources.forms) checkForms(context, sources, templates)
  const images = await prepareImages(context, { sources, templates })
  const links = linkSite(context, { sources, templates, assets, images })
  return { sources, templates, assets, images, links }
}

export async function build(
  root: string,
  mode: BuildContext['mode'],
  options: Pick<BuildContext, 'isLazy' | 'deferredImages' | 'memory' | 'loaderTypes'> = {},
  since?: Changes,
): Promise<BuildResult> {
  const context: BuildContext = { ...options, root, mode, diagnostics: new Diagnostics() }
  const site = (since && (await rewordedSite(context, since))) ?? (await checkSite(context))
  const summary = context.diagnostics.hasErrors ? undefined : await writeSite(context, site)
  const diagnostics = context.diagnostics.all.sort(({ place: a }, { place: b }) =>
    a.file < b.file ? -1 : a.file > b.file ? 1 : (a.offset ?? 0) - (b.offset ?? 0),
  )
  if (!summary && mode === 'development')
    writeMistakes(context, diagnostics.filter(({ severity }) => severity === 'error').map(formatWithCode))
  return {
    diagnostics,
    summary,
    checked: summary && { context, site },
    drawCard: site.images.cards?.drawOnRequest,
  }
}
