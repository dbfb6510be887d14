import type { Notes } from '../notes.ts'
import type { OldSite } from '../old-site.ts'
import type { Proof } from '../published/old-pages.ts'
import type { Placement } from './places.ts'
import type { Target } from './target.ts'

/** What the steps of writing share. */
export interface Writing extends Placement {
  site: OldSite
  target: Target
  notes: Notes
  proof?: Proof
  /** The names of the partials that the written files call. */
  partials: Set<string>
  /** Turns a path into a link, with or without the site's trailing slash. */
  link(path: string): string
  /** Returns false if the author's own file was kept instead. `source` is what the file was made from. */
  write(file: string, contents: string | Buffer, source?: string): boolean
}
