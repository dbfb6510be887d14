import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { SELVEDGE, WRANGLER, writeFiles } from '../support/folder.ts'
import { astroBlog, eleventyBlog } from './support/blogs.js'
import {
  interleave,
  report,
  reportRatio,
  selvedgeSite,
  startServer,
  timed,
  waitForText,
} from './support/measure.js'
import { astro, eleventy } from './support/peers.js'

const COMPILED = '.selvedge/modules/development.js'
const ONE_LINE = { 'src/worker.ts': "export default { fetch: () => new Response('Home') }" }

/** Gives a function that saves a new marker into `file`, and times how long the home page takes to show it. */
async function saver(root, file, word, ...command) {
  const url = await startServer(root, ...command)
  await waitForText(url, word)
  const original = readFileSync(join(root, file), 'utf8')
  return async (round) => {
    await sleep(1000)
    const start = performance.now()
    writeFileSync(join(root, file), original.replace(word, `Saved ${round}.`))
    await waitForText(url, `Saved ${round}.`)
    return performance.now() - start
  }
}

/** The starter, built once, with a build command that does nothing from then on. */
function idleSite(files) {
  const root = selvedgeSite(files, { starter: true })
  timed(root, 'env', 'WRANGLER_COMMAND=dev', process.execPath, SELVEDGE, 'build')
  const config = readFileSync(join(root, 'wrangler.toml'), 'utf8')
    .replace(/^command = .*/m, 'command = "true"')
    .replace(/^watch_dir = \[/m, `$&"${COMPILED}", `)
  writeFiles(root, { 'wrangler.toml': config })
  return root
}

export async function measure() {
  const wrangler = [WRANGLER, 'dev', '--inspector-port', '0']
  const samples = await interleave(11, {
    Selvedge: await saver(
      selvedgeSite({}, { starter: true }),
      'templates/pages/index.html',
      'Recent posts',
      ...wrangler,
    ),
    'the starter with no build': await saver(idleSite(), COMPILED, 'Recent posts', ...wrangler),
    'a one-line Worker with no build': await saver(idleSite(ONE_LINE), 'src/worker.ts', 'Home', ...wrangler),
    Eleventy: await saver(eleventyBlog(4), 'index.njk', 'Home', eleventy(), '--serve'),
    Astro: await saver(astroBlog(4), 'src/pages/index.astro', 'Home', astro(), 'dev'),
  })
  for (const [name, values] of Object.entries(samples)) report(name, values, ' ms')
  for (const name of Object.keys(samples).filter((name) => name.endsWith('no build')))
    reportRatio(`against ${name}`, samples.Selvedge, samples[name])
}
