import type { Dialect } from '../core/markdown/render.ts'
import type { Diagnostics } from './diagnostics/diagnostics.ts'
import type { BuildMemory } from './memory.ts'
import type { SiteConventions } from './read/pages/defaults.ts'

export const OUTPUT_DIRECTORY = '.selvedge'

/** What every phase of one build shares. */
export interface BuildContext {
  /** The site's folder, absolute. */
  root: string
  mode: 'development' | 'production'
  diagnostics: Diagnostics
  /** Whoever runs this development build can have a social card drawn when its URL is asked for. */
  drawsCardsOnRequest?: boolean
  /** Whoever runs it can have the search index made when one of its assets is asked for. */
  indexesOnRequest?: boolean
  /** For a check that writes no site, and so need not wait for images. */
  skipsEncoding?: boolean
  /** Set by a process that builds many times. */
  memory?: BuildMemory
  /** Set once site.yaml is read. */
  dialect?: Dialect
  /** Set once the folders' defaults are read. */
  conventions?: SiteConventions
  /** Read when a phase first needs it. */
  originals?: OriginalsLedger
}

export interface KnownOriginal {
  stamp: string
  hash: string
  hadLocation: boolean
}

/** What builds have learned of the author's binary files, by file. */
export interface OriginalsLedger {
  entries: Map<string, KnownOriginal>
  isChanged: boolean
}

/** One file of `.selvedge/assets`. */
export type OutputFile = {
  /** From the assets root, with a leading slash, not URL-encoded. */
  path: string
  /** The name holds a hash of the content, so a file already there needs no second look. */
  contentAddressed?: boolean
} & ({ contents: string | Uint8Array } | { copyOf: string })
