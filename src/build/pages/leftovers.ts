import type { BuildContext } from '../context.ts'
import { locate } from '../locate.ts'
import type { Page } from './page.ts'

/** What another generator would have acted on, and Selvedge does not. */
export function warnOfLeftovers(context: BuildContext, pages: Page[], otherFiles: string[]): void {
  for (const file of otherFiles.filter((name) => /\.11tydata\.\w+$|\/([^/]+)\/\1\.json$/.test(name))) {
    context.diagnostics.warn({ file }, "Eleventy's data files are not read.", {
      hint: 'Put what matters into front matter.',
    })
  }
  const [first, ...others] = pages.filter(({ markdown }) => markdown?.facts.foreignTag)
  const tag = first?.markdown?.facts.foreignTag
  if (!first || !tag) return
  const hint =
    others.length > 0 ? `There are such tags in ${others.length} more: search for {%, {{ and {:.` : undefined
  context.diagnostics.warn(
    locate(context, first, tag),
    `"${tag}" looks like another generator's tag, and shows as it is written.`,
    { hint },
  )
}
