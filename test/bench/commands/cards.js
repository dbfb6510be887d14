// Builds 1,000 short posts with the starter's social card and without it, twice each.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY, SELVEDGE } from '../../support/folder.ts'
import { selvedgeSite, timed } from '../support/measure.js'

const COUNT = 1000
const WORDS = 'warp weft shuttle indigo loom twill cotton heddle thread bobbin selvedge'.split(' ')

/** Of three to twelve words, and no two alike. */
function titleOf(index) {
  const words = Array.from(
    { length: 2 + (index % 10) },
    (_, at) => WORDS[(index * 7 + at * 3) % WORDS.length],
  )
  return `${words.join(' ')} ${index}`
}

export async function measure() {
  const posts = Array.from({ length: COUNT }, (_, index) => [
    `pages/blog/2020-01-01-${index}.md`,
    `---\ntitle: ${titleOf(index)}\n---\nText.`,
  ])
  const files = {
    ...Object.fromEntries(posts),
    'site.yaml': 'title: Cloth',
    'partials/layout.html': '{{page.card}}{{body}}',
  }
  const card = readFileSync(join(REPOSITORY, 'templates/partials/social-card.html'))
  const sites = { 'no cards': files, cards: { ...files, 'partials/social-card.html': card } }
  for (const [name, site] of Object.entries(sites)) {
    const root = selvedgeSite(site)
    for (const label of ['First build', 'Second build']) {
      const { ms, mebibytes } = timed(root, process.execPath, SELVEDGE, 'build')
      console.log(`${label}, ${name}: ${(ms / 1000).toFixed(2)} s, peak memory ${Math.round(mebibytes)} MiB`)
    }
  }
}
