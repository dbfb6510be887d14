import type { RouteTable } from '../../core/site-data.ts'
import { isRemote, linkTo, normalizePath, splitLink } from '../../core/urls/paths.ts'
import { queryKey } from '../../core/urls/redirect-rules.ts'
import type { Redirect } from '../assets/redirects.ts'
import type { BuildContext } from '../context.ts'
import type { Destinations } from './destinations.ts'
import { expressionOf, isPattern, isSound, samplePath, varies } from './redirect-patterns.ts'

interface SortedRedirects {
  plain: Redirect[]
  patterns: Redirect[]
  queries: Redirect[]
}

export function sortRedirects({ diagnostics }: BuildContext, redirects: Redirect[]): SortedRedirects {
  const plain: Redirect[] = []
  const [patterns, queries] = [new Map<string, Redirect>(), new Map<string, Redirect>()]
  const add = (rules: Map<string, Redirect>, from: string, redirect: Redirect): void => {
    if (!rules.has(from)) rules.set(from, { ...redirect, from })
    else if (rules.get(from)?.to !== redirect.to)
      diagnostics.warn(
        'duplicate-redirect',
        redirect.place,
        `An earlier line redirects ${from} already, and wins.`,
      )
  }
  for (const redirect of redirects) {
    const [path, query] = splitLink(redirect.from)
    if (query) add(queries, queryKey(normalizePath(path), query.slice(1)), redirect)
    else if (!isPattern(redirect)) plain.push(redirect)
    else if (isSound({ ...redirect, from: normalizePath(path) }, diagnostics))
      add(patterns, normalizePath(path), redirect)
  }
  return { plain, patterns: [...patterns.values()], queries: [...queries.values()] }
}

/** `finish` may put a destination in another's place. */
export function ruleTable(
  { patterns, queries }: SortedRedirects,
  finish = (to: string): string => to,
): Pick<RouteTable, 'redirectPatterns' | 'queryRedirects'> {
  const redirectPatterns = patterns.map((rule): [string, string, number] => [
    expressionOf(rule.from),
    varies(rule) ? rule.to : finish(rule.to),
    rule.status,
  ])
  return {
    ...(patterns.length > 0 && { redirectPatterns }),
    ...(queries.length > 0 && {
      queryRedirects: JSON.stringify(queries.map(({ from, to }) => [from, finish(to)])),
    }),
  }
}

/** A loop of plain paths alone is reported when they are joined. */
export function reportLoops(
  { diagnostics }: BuildContext,
  { plain, patterns, queries }: SortedRedirects,
  { ways }: Destinations,
): void {
  if (patterns.length + queries.length === 0) return
  for (const redirect of [...patterns, ...queries, ...plain]) {
    const { links, end } = ways.from(isPattern(redirect) ? samplePath(redirect.from) : redirect.from)
    if (end !== undefined) continue
    const shown = links.slice(0, 4).join(' → ').replaceAll(encodeURI('…'), '…')
    diagnostics.error('redirect-loop', redirect.place, `These redirects never end: ${shown} and so on.`, {
      hint:
        patterns.length > 0 ? 'A pattern takes every path that fits it, unless a page is there.' : undefined,
    })
  }
}

/**
 * The page that a destination leads on to, if it does. That saves a hop, and it is how the Worker can tell that a
 * redirect has to wait for a scheduled page.
 */
export function finalDestination(to: string, destinations: Destinations, trailingSlash: boolean): string {
  const { end, isCertain } = destinations.ways.from(to)
  if (!isCertain || end === undefined || isRemote(end)) return to
  const [spelling, rest] = splitLink(end)
  const path = normalizePath(spelling)
  return destinations.pageAt(path)?.meta.path === path ? linkTo(path, trailingSlash) + rest : to
}
