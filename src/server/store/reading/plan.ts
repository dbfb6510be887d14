import type { StoredQueries } from '../../../core/posts/post-source.ts'
import type { Settings } from '../../../core/site-data.ts'
import type { PatternUse } from '../patterns.ts'

/** What every query of a render is answered under. */
export interface View {
  settings: Settings
  /** Of stored posts' paths, and the earlier ones as far as they are known. */
  pattern: string
  earlierPatterns: string[]
  now: number
}

/** One statement, and what makes an answer of its rows. */
export interface Plan<Row, Answer> {
  sql: string
  values: (string | number)[]
  answer(rows: Row[], uses: PatternUse[]): Answer
}

export type Planner<Kind extends keyof StoredQueries, Row> = (
  query: StoredQueries[Kind][0],
  view: View,
) => Plan<Row, StoredQueries[Kind][1]>
