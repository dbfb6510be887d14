import type { Diagnostics } from './diagnostics/diagnostics.ts'

export const OUTPUT_DIRECTORY = '.selvedge'

/** What every step of one build shares. */
export interface BuildContext {
  /** The site's folder, absolute. */
  root: string
  mode: 'development' | 'production'
  diagnostics: Diagnostics
}

/** One file of `.selvedge/assets`. */
export type OutputFile = {
  /** From the assets root, with a leading slash, not URL-encoded. */
  path: string
  /** The name holds a hash of the content, so a file already there needs no second look. */
  contentAddressed?: boolean
} & ({ contents: string | Uint8Array } | { copyOf: string })
