import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { SELVEDGE } from '../support/folder.ts'
import { posts } from './support/fixtures.js'
import { interleave, report, reportRatio, selvedgeSite } from './support/measure.js'
import { startupTime } from './support/startup.js'

const LANGUAGES =
  'en fr de es it pt nl sv da fi pl cs ru uk tr el ar he fa hi th ja ko si is cy eu ka hy ne'.split(' ')
const ROUNDS = 3

/** The starter with no cards, whose drawing would hide everything else. */
function siteOf(languages, count) {
  const texts = Object.values(posts(count, ''))
  const files = {
    'site.yaml': `title: Bench\nlanguages: [${languages.length > 1 ? languages : ''}]`,
    'partials/social-card.html': null,
  }
  const strings = readFileSync(new URL('../../templates/strings/en.yaml', import.meta.url), 'utf8')
  for (const lang of languages) {
    files[`templates/strings/${lang}.yaml`] = strings
    for (const [n, text] of texts.entries())
      files[`pages/blog/post-${n}${lang === 'en' ? '' : `.${lang}`}.md`] = `${text}\nIn ${lang}.\n`
  }
  return selvedgeSite(files, { starter: true })
}

/** The CPU time of a build from nothing. */
function build(root) {
  rmSync(join(root, '.selvedge'), { recursive: true, force: true })
  const command = ['-f', '%U %S', process.execPath, SELVEDGE, 'build']
  const { status, stderr } = spawnSync('/usr/bin/time', command, { cwd: root, encoding: 'utf8' })
  assert.equal(status, 0, stderr)
  const [user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number)
  return (user + system) * 1000
}

export async function measure() {
  const [many, one] = [siteOf(LANGUAGES, 100), siteOf(['en'], 3000)]
  const builds = await interleave(ROUNDS, { many: () => build(many), one: () => build(one) })
  report('30 languages of 100 posts, CPU time', builds.many, ' ms')
  report('3,000 posts, CPU time', builds.one, ' ms')
  reportRatio('30 languages against one', builds.many, builds.one)
  const startups = await interleave(ROUNDS, { many: () => startupTime(many) })
  report('start-up with 30 languages, by `wrangler check startup`', startups.many, ' ms')
}
