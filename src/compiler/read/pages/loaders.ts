import type { BuildContext } from '../../context.ts'
import { didYouMean } from '../../diagnostics/suggest.ts'
import type { Page } from './page.ts'

export const LOADER = /\.data\.[jt]s$/

export function attachLoaders({ diagnostics }: BuildContext, pages: Page[], code: string[]): void {
  const loaders = code.filter((file) => LOADER.test(file))
  const byStem = new Map(
    loaders.length === 0 ? [] : pages.map((page) => [page.file.replace(/\.\w+$/, ''), page]),
  )
  for (const file of loaders) {
    const stem = file.replace(LOADER, '')
    const page = byStem.get(stem)
    if (!page)
      diagnostics.error('stray-loader', { file }, 'This loader has no page of the same name beside it.', {
        hint: didYouMean(stem, byStem.keys()),
      })
    else if (page.loaderFile)
      diagnostics.error(
        'duplicate-loader',
        { file },
        `${page.file} has a loader already: ${page.loaderFile}.`,
      )
    else page.loaderFile = file
  }
}
