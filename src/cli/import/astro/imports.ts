import { posix } from 'node:path'
import type { OldFolder } from '../read/old-folder.ts'

/** Returns the source of a page's import. A bare name is a component that the layout provides to every page. */
export type ImportReader = (path: string, from: string) => string | undefined

export function importReader(old: OldFolder, source: string): ImportReader {
  const components = new Map(
    old
      .list(`${source}/components`)
      .filter((file) => /\.(astro|[jt]sx)$/.test(file))
      .map((file) => [posix.parse(file).name, file]),
  )
  return (written, from) => {
    // Both bundlers have a way to import a file as text.
    const path = written.replace(/^.*raw-loader!|\?raw$/, '')
    return old.text(components.get(path) ?? findImport(old, source, path, from) ?? '')
  }
}

/** The file that an import names, by its path or by one of the usual aliases. */
export function findImport(old: OldFolder, source: string, path: string, from: string): string | undefined {
  const file = path.startsWith('.')
    ? posix.join(posix.dirname(from), path)
    : path.replace(/^@site\/|^\//, '').replace(/^[@~]\/?/, `${source}/`)
  const ends = ['.tsx', '.jsx', '.ts', '.js'].flatMap((end) => [end, `/index${end}`])
  return /(^|\/)\.env/.test(file) ? undefined : old.first(...['', ...ends].map((end) => file + end))
}
