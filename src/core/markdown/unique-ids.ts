import { decodeSegment } from '../urls/paths.ts'

// These read finished HTML, so they suit a post that was stored by any release.
const ANY_ID = /<[a-z][^<>]* id="([^"]*)/g
const MADE_ID = /<(?:h[1-6]|li|a href="#fn\d+") id="([^"]*)/g
const FRAGMENT_LINK = /<a [^<>]*?href="#([^"]*)/g

const idsIn = (html: string): string[] => Array.from(html.matchAll(ANY_ID), (match) => match[1] as string)

/**
 * For one page. Where a body has a heading or footnote whose id the page has already, the id and the body's links
 * to it get a number. The page's own body comes first, so that links to it from elsewhere hold.
 */
export function createIdSeparator(ownBody = ''): (body: string) => string {
  /** Each id on the page, with the last number that it was given. */
  let taken: Map<string, number> | undefined
  return (body) => {
    taken ??= new Map(idsIn(ownBody).map((id) => [id, 1]))
    const onPage = taken
    const ids = new Set(idsIn(body))
    const suffixes = new Map<string, string>()
    const renamed = body.replace(MADE_ID, (start, id: string) => {
      let number = onPage.get(id)
      if (!number) return start
      do number++
      while (onPage.has(`${id}-${number}`) || ids.has(`${id}-${number}`))
      onPage.set(id, number).set(`${id}-${number}`, 1)
      suffixes.set(id, `-${number}`)
      return `${start}-${number}`
    })
    for (const id of ids) if (!onPage.has(id)) onPage.set(id, 1)
    return suffixes.size === 0
      ? body
      : renamed.replace(FRAGMENT_LINK, (start, id: string) => start + (suffixes.get(decodeSegment(id)) ?? ''))
  }
}
