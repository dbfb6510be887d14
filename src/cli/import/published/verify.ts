// Holds the written site to what the old one published.
import type { Destinations } from '../../../compiler/links/destinations.ts'
import { isRemote, pathToUrl } from '../../../core/urls/paths.ts'
import type { Notes } from '../notes.ts'
import { ancestors } from '../read/values.ts'
import type { Redirects } from '../write/redirects.ts'
import { type Proof, urlKey } from './old-pages.ts'

/** Asks the build's own router for each old URL, if the site was checked. A list that is gone redirects to the nearest page above it. */
export function verifyUrls(
  proof: Proof,
  destinations: Destinations | undefined,
  redirects: Redirects,
  notes: Notes,
): void {
  const orphans = new Set([...proof.orphans].map(({ url }) => url))
  const answers = (url: string): boolean => {
    // Selvedge's own editor answers there.
    if (urlKey(url) === '/admin') return false
    if (!destinations) return !orphans.has(url)
    const { end = pathToUrl(url) } = destinations.follower.follow(pathToUrl(url))
    return isRemote(end) || destinations.problemWith(end)?.code !== 'broken-link'
  }
  for (const page of proof.pages.filter((page) => !proof.missing.has(page) && !answers(page.url))) {
    if (proof.lists.has(page)) {
      const key = urlKey(page.url)
      const above =
        [...ancestors(key), key.endsWith('/search') ? '/search' : ''].findLast(
          (path) => path !== '' && answers(path),
        ) ?? '/'
      redirects.add(page.url, pathToUrl(above), 302)
      if (!page.redirect) notes.add(proof.name, `The list at ${page.url} is gone, and redirects to ${above}.`)
    } else {
      proof.missing.add(page)
      notes.add(
        proof.name,
        `${page.url} has no page${orphans.has(page.url) ? ', since no source was found for it' : ' in the new site'}.`,
      )
    }
  }
}
