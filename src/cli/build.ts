import { existsSync } from 'node:fs'
import { type BuildContext, OUTPUT_DIRECTORY } from '../compiler/context.ts'
import { formatWithCode } from '../compiler/diagnostics/diagnostics.ts'
import { type BuildResult, build } from '../compiler/index.ts'
import type { Summary } from '../compiler/write/index.ts'
import { count } from './count.ts'
import { withBuildLock } from './support/build-lock.ts'

/** Set by `selvedge preview`, which runs a production build under `wrangler dev`. */
export const PREVIEW_VARIABLE = 'SELVEDGE_PREVIEW'

export async function buildCommand(): Promise<void> {
  // `wrangler types` only needs some bundle to exist. A new one would replace the one that `wrangler dev` is serving.
  if (process.env.WRANGLER_COMMAND === 'types' && existsSync(`${OUTPUT_DIRECTORY}/bundle.js`)) return
  const isDevelopment = process.env.WRANGLER_COMMAND === 'dev' && !process.env[PREVIEW_VARIABLE]
  const isBuilt = await buildAndReport(isDevelopment ? 'development' : 'production')
  // A failing exit code would stop `wrangler dev`, so in development the errors go into the bundle instead.
  if (!isBuilt && !isDevelopment) process.exitCode = 1
}

export async function buildAndReport(
  mode: BuildContext['mode'],
  options?: Pick<BuildContext, 'loaderTypes'>,
): Promise<boolean> {
  const root = process.cwd()
  const result = await withBuildLock(root, mode, async () => {
    const start = Date.now()
    return { ...(await build(root, mode, options)), elapsed: Date.now() - start }
  })
  reportBuild(result, mode)
  return result.summary !== undefined
}

export function reportBuild(
  { diagnostics, summary, elapsed }: BuildResult & { elapsed: number },
  mode: BuildContext['mode'],
): void {
  for (const diagnostic of diagnostics) console.error(`${formatWithCode(diagnostic)}\n`)
  if (summary) console.log(describe(summary, mode, elapsed))
  else
    console.error(
      `The build failed with ${count(diagnostics.filter(({ severity }) => severity === 'error').length, 'error')}.`,
    )
}

function describe(
  { build, pages, scheduled, images, imagesEncoded, assets, bundleBytes }: Summary,
  mode: string,
  elapsed: number,
): string {
  const parts = [
    count(pages, 'page') + (scheduled > 0 ? ` (${scheduled} scheduled)` : ''),
    `${count(images, 'image')} (${imagesEncoded} encoded)`,
    count(assets, 'asset'),
    `bundle ${(bundleBytes / 1024).toFixed(1)} KB`,
  ]
  return `Built ${build} for ${mode}: ${parts.join(', ')}, in ${Math.round(elapsed)} ms.`
}
