import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'

const root = join(import.meta.dirname, '..')

/** Whether anything that the package is compiled from is newer than `dist`. */
export function isStale(): boolean {
  const compiledAt = statSync(join(root, 'dist/fingerprint'), { throwIfNoEntry: false })?.mtimeMs ?? 0
  const sources = ['src', 'scripts'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  )
  return sources
    .filter((file) => file !== join('src', 'worker.ts') && file.includes('.'))
    .some((file) => statSync(join(root, file)).mtimeMs > compiledAt)
}
