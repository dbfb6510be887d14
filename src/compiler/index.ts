import type { BuildContext } from './context.ts'
import { type Diagnostic, Diagnostics, formatDiagnostic } from './diagnostics/diagnostics.ts'
import { compileSite } from './write/index.ts'
import { writeMistakes, writeOutput } from './write/output.ts'

export interface Summary {
  build: string
  pages: number
  /** Posts dated in the future. */
  scheduled: number
  images: number
  imagesEncoded: number
  assets: number
  bundleBytes: number
}

export interface BuildResult {
  diagnostics: Diagnostic[]
  /** Absent if the build failed. */
  summary?: Summary
}

export async function build(root: string, mode: BuildContext['mode']): Promise<BuildResult> {
  const context: BuildContext = { root, mode, diagnostics: new Diagnostics() }
  const site = await compileSite(context)
  const diagnostics = context.diagnostics.all.sort(({ place: a }, { place: b }) =>
    a.file < b.file ? -1 : a.file > b.file ? 1 : (a.offset ?? 0) - (b.offset ?? 0),
  )
  if (!site) {
    if (mode === 'development')
      writeMistakes(context, diagnostics.filter(({ severity }) => severity === 'error').map(formatDiagnostic))
    return { diagnostics }
  }
  const { paths, dates } = site.module.data.catalog
  const summary = {
    ...writeOutput(context, site),
    pages: paths.length,
    scheduled: dates.filter((date) => date > Date.now()).length,
    images: site.images.pictures.size,
    imagesEncoded: site.images.encoded,
    assets: site.files.length,
  }
  return { diagnostics, summary }
}
