import type { CspSources } from '../posts/catalog.ts'

/** The policy of `csp: strict`. Images, media and frames may come from anywhere, since they run nothing here. */
export function strictPolicy(sources: CspSources[]): string {
  const allowed = (kind: keyof CspSources): string =>
    [...new Set(["'self'", ...sources.flatMap((source) => source[kind])])].join(' ')
  return [
    "default-src 'self'",
    `script-src ${allowed('script')}`,
    `style-src ${allowed('style')}`,
    "img-src 'self' https: data:",
    "font-src 'self' https: data:",
    "media-src 'self' https:",
    "frame-src 'self' https:",
    "object-src 'none'",
    "base-uri 'self'",
    "frame-ancestors 'self'",
  ].join('; ')
}
