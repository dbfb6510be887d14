// What search costs: at build time, and for a request, with posts in files. search-stored.js has them in D1.
import { appendFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { SELVEDGE } from '../support/folder.ts'
import { interleave, report, reportRatio, selvedgeSite, timed } from './support/measure.js'
import { proseFiles } from './support/prose.js'
import { measureSearches, searchSite } from './support/searches.js'
import { deployedConfig } from './support/worker.js'

async function measureBuilds(count, rounds) {
  const posts = proseFiles(count)
  const indexed = searchSite(posts)
  const plain = selvedgeSite({ 'partials/layout.html': '{{title}} {{body}}', ...posts })
  const build = (root, isCold) => (round) => {
    if (isCold) rmSync(join(root, '.selvedge'), { recursive: true, force: true })
    else appendFileSync(join(root, 'templates/pages/blog/post-500.md'), `\nEdit ${round}.\n`)
    // The shell's `times` ends with the user and system time of its children.
    const { ms, stdout } = timed(
      root,
      'bash',
      '-c',
      '"$@" > /dev/null && times',
      '',
      process.execPath,
      SELVEDGE,
      'build',
    )
    const spent = stdout
      .trim()
      .split('\n')
      .at(-1)
      .matchAll(/(\d+)m([\d.]+)s/g)
    const cpu = [...spent].reduce((sum, [, minutes, seconds]) => sum + minutes * 60_000 + seconds * 1000, 0)
    return { wall: ms, CPU: cpu }
  }
  for (const [name, isCold] of [
    ['cold build', true],
    ['rebuild after one edit', false],
  ]) {
    const samples = await interleave(rounds, { indexed: build(indexed, isCold), plain: build(plain, isCold) })
    for (const kind of ['wall', 'CPU']) {
      const of = (site) => samples[site].map((sample) => sample[kind])
      report(`${count} posts, ${name}, with search`, of('indexed'), ` ms of ${kind} time`)
      reportRatio('  against none', of('indexed'), of('plain'))
    }
  }
  return indexed
}

export async function measure() {
  await measureBuilds(1000, 11)
  console.log('10,000 posts in files:')
  await measureSearches(deployedConfig(await measureBuilds(10_000, 5)))
  console.log('10 posts in files:')
  await measureSearches(deployedConfig(searchSite(proseFiles(10))))
}
