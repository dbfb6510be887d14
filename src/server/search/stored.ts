import { postPath } from '../../core/posts/post-path.ts'
import type { Collection } from '../../core/search/postings.ts'
import type { Router } from '../../core/urls/router.ts'
import type { Entry } from '../store/search/entry.ts'
import { StoredIndex } from '../store/search/read.ts'

const FREE = { terms: 0, segments: 0 }

const latest = new WeakMap<Router, StoredIndex>()

/** Every read of the database goes through this. `cost` is about what it will read: a row for each term in each segment. */
export type Gate = <T>(cost: { terms: number; segments: number }, read: () => Promise<T>) => Promise<T>

export interface StoredCollection extends Collection {
  index: StoredIndex
  entries: (Entry | null)[]
}

/** The postings of stored posts, in D1. */
export async function openStored(
  router: Router,
  db: D1Database,
  lengthsIn: (index: StoredIndex) => Int32Array,
  gate: Gate = (_, read) => read(),
): Promise<StoredCollection> {
  const index = await gate(FREE, () => StoredIndex.read(db, latest.get(router)))
  latest.set(router, index)
  const { entries, segments } = index
  return {
    index,
    entries,
    lengths: lengthsIn(index),
    afford: (terms) => gate({ terms: terms.length, segments }, () => index.afford(db, terms)),
    read: (weighed, positioned) => gate(FREE, () => index.postings(db, weighed, positioned)),
    vocabulary: (initial) => gate({ terms: 4, segments }, () => index.vocabulary(db, initial)),
    pathOf: (document) => pathOfEntry(router, entries[document]),
    dateOf: (document) => entries[document]?.[2] ?? 0,
  }
}

export function lengthsWhere({ entries }: StoredIndex, isVisible: (entry: Entry) => boolean): Int32Array {
  const lengths = new Int32Array(entries.length)
  for (let document = 0; document < entries.length; document++) {
    const entry = entries[document]
    if (entry && isVisible(entry)) lengths[document] = entry[4]
  }
  return lengths
}

export function pathOfEntry(router: Router, entry: Entry | null | undefined): string {
  return entry ? postPath(router.postPattern, { slug: entry[1], date: entry[2] }) : ''
}
