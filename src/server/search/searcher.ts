import type { Context } from 'hono'
import type { Recorder } from '../cache/recorder.ts'
import type { SiteEnv } from '../env.ts'
import type { Reader } from '../pages/render/reader.ts'
import type { Site } from '../site.ts'

/** What a render lends its search. */
export interface Loan {
  site: Site
  c: Context<SiteEnv>
  reader: Reader
  recorder: Recorder
}

/** Whoever reads one search page, and so what they may find. */
export interface Searcher extends Loan {
  lang: string
  /** Absent where no page can be. */
  isGuarded?(path: string): boolean
}

const verdicts = new WeakMap<Site, Map<string, Map<string, boolean>>>()

/**
 * Every page is asked about, so that a guarded one does not even count in another's rank. Matching routes is slow,
 * so only paths that start as some route does are tried, and each of them once.
 */
export function guardsOf(site: Site, reading: string): Searcher['isGuarded'] {
  const starts = site.middleware.loginPatterns.map(
    (pattern) => /^[\w/.-]*(?=\/|$)/.exec(pattern)?.[0].replace(/\/$/, '') ?? '',
  )
  if (starts.length === 0) return undefined
  const bySearchPage = verdicts.get(site) ?? new Map<string, Map<string, boolean>>()
  const known = bySearchPage.get(reading) ?? new Map<string, boolean>()
  verdicts.set(site, bySearchPage.set(reading, known))
  const mayMatch = (path: string): boolean => starts.some((start) => path.startsWith(start))
  return (path) => {
    if (!site.languages && !mayMatch(path)) return false
    if (!known.has(path)) {
      const isSuspect = [path, ...(site.languages?.originalsOf(path) ?? [])].some(mayMatch)
      known.set(path, isSuspect && site.middleware.hides(path, reading))
    }
    return known.get(path) === true
  }
}
