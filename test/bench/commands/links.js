// Whether a build stays linear in its redirects and its mistakes, printing included.
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { formatDiagnostic } from '../../../src/compiler/diagnostics/diagnostics.ts'
import { build } from '../../../src/compiler/index.ts'
import { interleave, report, reportRatio, selvedgeSite } from '../support/measure.js'

const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n')
const redirects = (count, to) => ({ 'site.yaml': `redirects:\n${lines(count, (n) => `  /r${n}: ${to(n)}`)}` })
const post = (count, line) => ({ 'pages/a.md': lines(count, line) })

/** The size to try, whether each item is a mistake, and the files for a size. */
const SHAPES = {
  redirects: [20_000, false, (count) => redirects(count, () => '/')],
  'redirects in one chain': [
    20_000,
    false,
    (count) => redirects(count, (n) => (n + 1 < count ? `/r${n + 1}` : '/')),
  ],
  'lines of _redirects': [
    20_000,
    false,
    (count) => ({ 'public/_redirects': lines(count, (n) => `/r${n} /`) }),
  ],
  'broken redirects': [20_000, true, (count) => redirects(count, (n) => `/gone${n}`)],
  'broken links': [5000, true, (count) => post(count, (n) => `[Link](/gone${n})\n`)],
  'broken links in one paragraph': [5000, true, (count) => post(count, (n) => `[Link](gone${n})`)],
  'broken fragments': [5000, true, (count) => post(count, (n) => `## Part ${n}\n[Link](#gone${n})`)],
  'missing images': [5000, true, (count) => post(count, (n) => `<img src="gone${n}.png">`)],
  'broken links in a template': [
    5000,
    true,
    (count) => ({ 'pages/a.html': lines(count, (n) => `<a href="/gone${n}"></a>`) }),
  ],
}

function coldBuild(files, mistakes) {
  const root = selvedgeSite({ 'partials/layout.html': '{{body}}', 'pages/index.html': '', ...files })
  return async () => {
    rmSync(join(root, '.selvedge'), { recursive: true, force: true })
    const before = process.cpuUsage()
    const printed = (await build(root, 'production')).diagnostics.map(formatDiagnostic)
    const { user, system } = process.cpuUsage(before)
    assert.equal(printed.length, mistakes)
    return (user + system) / 1000
  }
}

export async function measure() {
  for (const [name, [count, isMistake, filesFor]] of Object.entries(SHAPES)) {
    const at = (size) => coldBuild(filesFor(size), isMistake ? size : 0)
    const { whole, quarter } = await interleave(3, { whole: at(count), quarter: at(count / 4) })
    report(`${count} ${name}`, whole, ' ms of CPU')
    reportRatio('  against a quarter as many', whole, quarter)
  }
}
