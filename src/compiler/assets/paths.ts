import { statSync } from 'node:fs'
import { join, posix, relative, sep } from 'node:path'
import type { BuildContext } from '../context.ts'

export const STATIC_PREFIX = '/static/'

/** Sets a digested name apart, so that one `_headers` rule covers them all. */
export const DIGEST_MARK = '.v-'

/** The digested file stays in its folder, where its relative URLs still lead to the same place. */
export function digestedPath(path: string, hash: string): string {
  const { dir, name, ext } = posix.parse(path)
  // A page has to percent-encode these three, and Cloudflare would answer that spelling with a redirect.
  return `${dir}/${name.replace(/['()]/g, '_')}${DIGEST_MARK}${hash}${ext}`
}

export function publicFolder({ root }: BuildContext): string {
  return join(root, 'public')
}

/** Where a file is served, or undefined for one outside `public/`. */
export function servedPath(context: BuildContext, file: string): string | undefined {
  const path = `/${relative(publicFolder(context), file).replaceAll(sep, '/')}`.normalize('NFC')
  return path.startsWith('/../') ? undefined : path
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile()
  } catch {
    return false
  }
}
