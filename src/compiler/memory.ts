import { writeIfChanged } from './files.ts'

/**
 * What `selvedge dev` keeps between builds, so that saving one file does not mean checking every post. The dev server
 * watches the files, and calls `forget` for those that change.
 */
export class BuildMemory {
  /** By file, relative to the site. */
  readonly stamps = new Map<string, string>()
  /** By the path of each cache file. A build must not mutate a value that it gets from here. */
  readonly caches = new Map<string, unknown>()
  readonly unsaved = new Set<string>()
  /** The absolute paths of the files whose code pages show. The dev server watches these too. */
  readonly codeFiles = new Set<string>()

  /** Takes a file or a folder of the site. With no argument, forgets every file. */
  forget(changed?: string): void {
    const below = `${changed}/`
    for (const file of this.stamps.keys())
      if (changed === undefined || file === changed || file.startsWith(below)) this.stamps.delete(file)
  }

  /** Writes the caches to disk for other processes. If that fails, they only have to redo the work. */
  save(): void {
    try {
      for (const path of this.unsaved) writeIfChanged(path, JSON.stringify(this.caches.get(path)))
    } catch {
      // The next build reports a folder that cannot be written.
    }
    this.unsaved.clear()
  }
}
