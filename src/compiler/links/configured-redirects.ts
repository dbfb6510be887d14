import type { Redirect } from '../assets/redirects.ts'
import type { LoadedConfig } from '../read/settings-file.ts'

const KEY = /(?<=^|[\s{,])(?:"([^"\n]*)"|'([^'\n]*)'|([^\s"'{},]+))[ \t]*:(?=[\s"'])/g

/** The redirects of `site.yaml`. There may be thousands, so one pass finds where they all are written. */
export function configuredRedirects({ redirects, placeOf }: LoadedConfig): Redirect[] {
  const source = placeOf()
  const offsets = new Map<string | undefined, number>()
  for (const { 1: double, 2: single, 3: bare, index } of source.text?.matchAll(KEY) ?? [])
    offsets.set(double ?? single ?? bare, index)
  return redirects.map(([from, to]) => ({
    from,
    to,
    status: 301,
    place: offsets.has(from) ? { ...source, offset: offsets.get(from) } : placeOf(from),
  }))
}
