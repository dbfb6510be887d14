import { LONGEST_TIMEOUT, timeoutMistake } from '../../../core/loader-timeout.ts'
import type { BuildContext } from '../../context.ts'
import { missingPageHint } from '../../diagnostics/suggest.ts'
import { readSource } from '../../files.ts'
import type { Page } from './page.ts'

export const LOADER = /\.data\.[jt]s$/

/** A comment, a string, a bracket, or `timeout:` with a plain number. */
const TOKEN =
  /\/\/.*|\/\*[\s\S]*?\*\/|(["'`])(?:\\.|(?!\1)[^\\])*\1|[{}()]|\btimeout\s*:\s*(-?[\d_.]+)(?=\s*(?:[,}]|\/[/*]))/g

export function attachLoaders(context: BuildContext, pages: Page[], code: string[]): void {
  const { diagnostics } = context
  const loaders = code.filter((file) => LOADER.test(file))
  const byStem = new Map(
    loaders.length === 0 ? [] : pages.map((page) => [page.file.replace(/\.\w+$/, ''), page]),
  )
  for (const file of loaders) {
    const stem = file.replace(LOADER, '')
    const page = byStem.get(stem)
    if (!page)
      diagnostics.error('stray-loader', { file }, 'This loader has no page of the same name beside it.', {
        hint: missingPageHint(stem, byStem.keys()),
      })
    else if (page.loaderFile)
      diagnostics.error(
        'duplicate-loader',
        { file },
        `${page.file} has a loader already: ${page.loaderFile}.`,
      )
    else page.loaderFile = file
    checkTimeout(context, file)
  }
}

/** Looks only at the loader's own options, since its code may give a `timeout` to something else. */
function checkTimeout(context: BuildContext, file: string): void {
  const source = readSource(context, file)
  const start = source?.text.search(/(?<=\bdefineLoader\(|\bexport default)\s*\{/) ?? -1
  if (!source || start === -1) return
  let depth = 0
  for (const { 0: token, 2: seconds, index } of source.text.slice(start).matchAll(TOKEN)) {
    if (token === '{' || token === '(') depth++
    if ((token === '}' || token === ')') && --depth === 0) return
    const mistake = seconds && depth === 1 && timeoutMistake(Number(seconds.replaceAll('_', '')))
    if (mistake)
      context.diagnostics.warn('loader-timeout', { ...source, offset: start + index }, mistake, {
        hint: `Give it in seconds, above 0 and up to ${LONGEST_TIMEOUT}.`,
      })
  }
}
