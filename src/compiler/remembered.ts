import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { OUTPUT_DIRECTORY } from './context.ts'

export function cachePath(root: string, ...parts: string[]): string {
  return join(root, OUTPUT_DIRECTORY, 'cache', ...parts)
}

/** A cache file that is missing or damaged only means that the work is done again. */
export function readCached<T>(path: string): T | undefined {
  try {
    return JSON.parse(readFileSync(path, 'utf8')) ?? undefined
  } catch {
    return undefined
  }
}

/** Changes whenever a file is edited or replaced, and is far cheaper than reading it. */
export function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false })
  return stats ? `${stats.size}:${stats.mtimeMs}:${stats.ino}` : 'missing'
}
