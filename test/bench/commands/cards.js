// Builds the starter with many posts, and so as many social cards. POSTS sets how many, and BESIDE adds another release.
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { SELVEDGE } from '../../support/folder.ts'
import { posts } from '../support/fixtures.js'
import {
  interleave,
  ratios,
  report,
  reportTarget,
  selvedgeSite,
  starterBeside,
  timed,
} from '../support/measure.js'

const COUNT = Number(process.env.POSTS ?? 10_000)

function build(root, bin = SELVEDGE) {
  const { stdout, ...sample } = timed(root, process.execPath, bin, 'build')
  return { ...sample, images: Number(/(\d+) images/.exec(stdout)[1]) }
}

const firstBuild = (root, bin) => () => {
  rmSync(join(root, '.selvedge'), { recursive: true, force: true })
  return build(root, bin)
}

export async function measure() {
  const other = process.env.BESIDE
  const files = posts(COUNT, 'pages/blog')
  const root = selvedgeSite(files, { starter: true })
  const plain = selvedgeSite({ ...files, 'partials/social-card.html': null }, { starter: true })
  const samples = await interleave(3, {
    'First build': firstBuild(root),
    'With no cards': firstBuild(plain),
    ...(other && { 'The other release': firstBuild(await starterBeside(files), other) }),
  })
  samples['Second build'] = [build(root)]
  const of = (name, key = 'ms') => samples[name].map((sample) => sample[key])
  assert.ok(Math.min(...of('First build', 'images')) > COUNT)
  console.log(`${COUNT} posts.`)
  for (const name of Object.keys(samples)) {
    report(name, of(name), ' ms')
    report('  CPU', of(name, 'cpu'), ' ms')
    report('  peak memory', of(name, 'mebibytes'), ' MiB')
  }
  if (other)
    reportTarget('against the other release', ratios(of('First build'), of('The other release')), {
      most: 0.5,
    })
}
