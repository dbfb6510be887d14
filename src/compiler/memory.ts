import type { BuildContext } from './context.ts'
import { writeIfChanged } from './files.ts'
import { cachePath, readCached, stampOf } from './remembered.ts'

/**
 * What a process that builds a site again and again keeps between builds, so that a save does not cost a look
 * at every post. Its owner watches the files, and says which to forget.
 */
export class BuildMemory {
  /** By file, relative to the site. */
  readonly stamps = new Map<string, string>()
  /** By the path of the cache file that each stands for. No build may change what it gets from here. */
  readonly caches = new Map<string, unknown>()
  readonly unsaved = new Set<string>()

  /** A file or a folder of the site. With none, all of it. */
  forget(changed?: string): void {
    const below = `${changed}/`
    for (const file of this.stamps.keys())
      if (changed === undefined || file === changed || file.startsWith(below)) this.stamps.delete(file)
  }

  /** For other processes. A cache that is never saved only means that they do the work again. */
  save(): void {
    try {
      for (const path of this.unsaved) writeIfChanged(path, JSON.stringify(this.caches.get(path)))
    } catch {
      // The next build reports a folder that cannot be written.
    }
    this.unsaved.clear()
  }
}

export function stampOfSource({ root, memory }: BuildContext, file: string): string {
  const stamp = memory?.stamps.get(file) ?? stampOf(`${root}/${file}`)
  memory?.stamps.set(file, stamp)
  return stamp
}

export function readCache<T>({ root, memory }: BuildContext, name: string): T | undefined {
  const path = cachePath(root, name)
  const value = memory?.caches.get(path) ?? readCached(path)
  memory?.caches.set(path, value)
  return value as T | undefined
}

export function writeCache({ root, memory }: BuildContext, name: string, value: unknown): void {
  const path = cachePath(root, name)
  memory?.caches.set(path, value)
  if (memory) memory.unsaved.add(path)
  else writeIfChanged(path, JSON.stringify(value))
}
