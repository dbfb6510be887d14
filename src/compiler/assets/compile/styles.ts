import { basename, dirname, join, posix } from 'node:path'
import { assetUrl, decodeSegment, isRemote } from '../../../core/urls/paths.ts'
import type { BuildContext } from '../../context.ts'
import { didYouMean } from '../../diagnostics/suggest.ts'
import { originalOf } from '../originals.ts'
import { digestedPath, isFile, publicFolder, STATIC_PREFIX, servedPath } from '../paths.ts'
import type { Publication } from '../published-files.ts'
import { bundleCss, type CssBundle } from './bundle-css.ts'
import { compileOnce, placeOf, sitePath } from './compilation.ts'

type Reference = CssBundle['references'][number]

/** One stylesheet with its imports inlined, and its `url()`s leading to what has been published so far. */
export async function buildStylesheet(
  context: BuildContext,
  file: string,
  publication: Publication,
): Promise<string> {
  const bundle = await compileOnce(context, { name: file }, (compilation) =>
    bundleCss(compilation, join(context.root, file)),
  )
  if (!bundle) return ''
  let { css } = bundle
  for (const reference of bundle.references) {
    const url = resolveUrl(context, reference, publication)
    const escaped = url.replace(/["\\\n]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `)
    css = css.replaceAll(`url(${reference.placeholder})`, () => `url("${escaped}")`)
  }
  return css
}

function resolveUrl(context: BuildContext, { url, position }: Reference, publication: Publication): string {
  const [, spelling = '', suffix = ''] = /^([^?#]*)(.*)$/s.exec(url) ?? []
  if (spelling === '' || isRemote(url)) return url
  const isAbsolute = spelling.startsWith('/')
  const target = join(isAbsolute ? publicFolder(context) : dirname(position.path), decodeSegment(spelling))
  const path = servedPath(context, target)

  if (path === undefined && /[\\/]node_modules[\\/]/.test(target) && isFile(target)) {
    const original = originalOf(context, sitePath(context, target))
    const published = digestedPath(`${STATIC_PREFIX}packages/${basename(target)}`, original.hash)
    publication.addContentAddressed(published, { copyOf: original.path })
    return assetUrl(published) + suffix
  }
  const digested = path && publication.urls.get(path)
  if (digested) return digested + suffix

  // Outside /static the Worker may answer. And libraries often name font formats that nobody ships.
  const isMissing = path === undefined || (path.startsWith(STATIC_PREFIX) && !isFile(target))
  if (isMissing) {
    const siblings = [...publication.urls.keys()].filter(
      (known) => posix.dirname(known) === posix.dirname(path ?? ''),
    )
    context.diagnostics.warn(
      'unknown-css-url',
      placeOf(context, position),
      `url(${url}) leads to no file in public/.`,
      {
        hint: didYouMean(
          basename(target),
          siblings.map((known) => posix.basename(known)),
        ),
      },
    )
  }
  return path === undefined || isAbsolute ? url : assetUrl(path) + suffix
}
