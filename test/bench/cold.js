import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY, writeFiles } from '../support/folder.ts'
import { posts, postText } from './support/fixtures.js'
import { firstRequests, miss, starter } from './support/isolates.js'
import {
  install,
  interleave,
  ratios,
  report,
  reportTarget,
  selvedgeSite,
  starterBeside,
} from './support/measure.js'
import { bareConfig, deployedConfig } from './support/worker.js'

const ROUNDS = 5
const PASSWORD = 'a password for the benchmark'

/** Each path, with something that its answer must hold. */
const STARTER = {
  '/': 'Recent posts',
  '/blog/more-than-plain-text': '<math',
  '/feed.xml': '</item>',
  '/sitemap.xml': '/about<',
  '/search?q=markdown+templates': '<mark>',
}
const LARGE = {
  '/': 'Post 9999 ',
  '/blog/post-5000': 'weave5000',
  '/tags/loom': 'Post 9984 ',
  '/blog/page/500': 'Post 5009 ',
  '/feed.xml': 'weave9980',
  '/sitemap.xml': '/blog/post-0<',
  '/search?q=indigo+shuttle': '<mark>',
}

async function save(origin) {
  const response = await fetch(`${origin}/api/posts`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Basic ${btoa(`admin:${PASSWORD}`)}` },
    body: JSON.stringify({ title: crypto.randomUUID(), content: postText(500).split('---\n')[2] }),
  })
  assert.equal(response.status, 201, await response.text())
}

const EMPTY = bareConfig('worker.js', {
  'worker.js': { type: 'esm', contents: 'export default { fetch() {} }' },
})

/** `sites` has each site's root and pages, by name. Returns each one's start-up plus first page, and that page alone. */
export async function measureSites(sites) {
  const [starts, requests] = [{ empty: starter(EMPTY) }, {}]
  for (const [name, [root, pages]] of Object.entries(sites)) {
    const config = deployedConfig(root, { ADMIN_PASSWORD: PASSWORD })
    const misses = Object.fromEntries(
      Object.entries(pages).map(([path, wanted]) => [path, miss(path, wanted)]),
    )
    starts[name] = starter(config)
    // The save comes last, so that the pages are the same in every round.
    requests[name] = () => firstRequests(config, { ...misses, 'a save of 4 KB': save })
  }
  const [started, answered] = [await interleave(ROUNDS, starts), await interleave(ROUNDS, requests)]
  return Object.entries(answered).map(([name, rounds]) => {
    console.log(`${name}. CPU time of an isolate's first request, and of a later miss:`)
    const of = (label, key) => rounds.map(({ results }) => results[label][key])
    for (const label of Object.keys(rounds[0].results)) {
      report(label, of(label, 'first'), ' ms')
      report('  later', of(label, 'later'), ' ms')
    }
    report(
      'heap after them all',
      rounds.map(({ heap }) => heap),
      ' MiB',
    )
    const startUp = started[name].map((ms, round) => ms - started.empty[round])
    report('start-up, beyond that of an empty Worker', startUp, ' ms')
    const page = of('/', 'first')
    const total = page.map((ms, round) => ms + startUp[round])
    report('start-up plus the home page', total, ' ms')
    const later = rounds.map(({ results }) =>
      Object.values(results).reduce((sum, { later }) => sum + later, 0),
    )
    return { page, total, later }
  })
}

export async function measure() {
  // Drawing 10,000 cards would take longer than all the rest.
  const root = selvedgeSite({ 'pages/blog': null, 'partials/social-card.html': null }, { starter: true })
  writeFiles(root, {
    'pages/blog/index.html': readFileSync(join(REPOSITORY, 'templates/pages/blog/index.html')),
    ...posts(10_000, 'pages/blog'),
  })
  const [small, large, other, upgraded] = await measureSites({
    'The starter': [selvedgeSite({}, { starter: true }), STARTER],
    "The starter's templates with 10,000 posts": [root, LARGE],
    ...(process.env.BESIDE && {
      "The other release's starter": [await starterBeside(), STARTER],
      "The other release's starter, on this release": [install(await starterBeside(), REPOSITORY), STARTER],
    }),
  })
  if (other) {
    const label = 'start-up plus the first page, against the other release'
    reportTarget(label, ratios(small.total, other.total), { most: 0.5 })
    reportTarget("the same with that release's starter", ratios(upgraded.total, other.total), { most: 1 })
    reportTarget('  and all its later misses', ratios(upgraded.later, other.later), { most: 1 })
  }
  reportTarget('the same with 10,000 posts, against the starter', ratios(large.total, small.total), {
    most: 1.5,
  })
  reportTarget("the starter's first page", small.page, { most: 10 }, ' ms')
  reportTarget('the first page with 10,000 posts', large.page, { most: 10 }, ' ms')
}
