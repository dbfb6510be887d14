import { decodeSegment, joinPath, slugify } from '../urls/paths.ts'

/** Most parts of a path are their own keys already. */
const SLUG = /^[a-z\d]+(?:-[a-z\d]+)*$/

/** Case, spaces and punctuation do not matter, nor a page's extension. Signs that tell "C++" from "C" do. */
function keyOf(name: string): string {
  return name
    .replace(/(?:\/_?index)?\.(?:md|markdown|html)$/i, '')
    .split('/')
    .filter(Boolean)
    .map((part) => (SLUG.test(part) ? part : keyOfPart(part)))
    .filter(Boolean)
    .join('/')
}

function keyOfPart(part: string): string {
  return slugify(part.replaceAll('+', ' plus ').replaceAll('#', ' sharp ')) || part.replace(/^\.+$/, '')
}

/** Finds what a wikilink names. */
export class WikiNames {
  readonly #paths = new Map<string, { path: string; rank: number }[]>()

  /** Each of `locations`, such as a file's name or its path, may be cut short from the front. A title counts for less. */
  add(path: string, locations: string[], title?: string): void {
    const file = (key: string, rank: number): void => {
      if (!this.#paths.get(key)?.push({ path, rank })) this.#paths.set(key, [{ path, rank }])
    }
    for (const key of new Set(locations.map((location) => keyOf(decodeSegment(location))))) {
      const parts = key.split('/')
      for (const start of parts.keys()) file(parts.slice(start).join('/'), 0)
    }
    if (title) file(keyOf(title), 1)
  }

  /** Of several, the nearest to the page at `from`, and then the shortest. */
  find(name: string, from: string): string | undefined {
    const folders = from.split('/')
    const shared = (path: string): number => {
      const parted = path.split('/').findIndex((part, index) => part !== folders[index])
      return parted === -1 ? folders.length : parted
    }
    return this.#paths
      .get(keyOf(name))
      ?.toSorted(
        (a, b) =>
          a.rank - b.rank ||
          shared(b.path) - shared(a.path) ||
          a.path.length - b.path.length ||
          (a.path < b.path ? -1 : 1),
      )[0]?.path
  }
}

/** Where a name that was not found leads: to the stored post that may come to have it. */
export function presumedPath(name: string, postsPath: string): string {
  return joinPath(postsPath, slugify(name) || '-')
}
