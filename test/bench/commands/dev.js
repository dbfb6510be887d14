import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { SELVEDGE, WRANGLER } from '../../support/folder.ts'
import { astroBlog, eleventyBlog } from '../support/blogs.js'
import { posts } from '../support/fixtures.js'
import {
  interleave,
  report,
  reportRatio,
  selvedgeSite,
  startServer,
  waitForText,
} from '../support/measure.js'
import { astro, eleventy } from '../support/peers.js'

const ROUNDS = 21
const HOME = { file: 'templates/pages/index.html', word: 'eyebrow', path: '/' }

/** The starter has four posts of its own. One of the peers' is added, so that all save the same text. */
const starterWith = (count) => selvedgeSite(posts(count, 'pages/blog'), { starter: true })
const postIn = (folder, path) => ({ file: `${folder}/post-0.md`, word: 'Before', path })

/** Gives a function for each kind of save. It writes a new marker, and times how long the page takes to show it. */
async function savers(name, root, command, saves) {
  const { url } = await startServer(root, ...command)
  const entries = []
  for (const [kind, { file, word, path }] of Object.entries(saves)) {
    await waitForText(url + path, word)
    const original = readFileSync(join(root, file), 'utf8')
    const save = async (round) => {
      await sleep(400)
      const start = performance.now()
      writeFileSync(join(root, file), original.replace(word, `Saved ${round}.`))
      await waitForText(url + path, `Saved ${round}.`)
      return performance.now() - start
    }
    entries.push([`${name}, ${kind}`, save])
  }
  return Object.fromEntries(entries)
}

export async function measure() {
  const ours = { template: HOME, post: postIn('templates/pages/blog', '/blog/post-0') }
  const samples = await interleave(ROUNDS, {
    ...(await savers('starter', starterWith(1), [SELVEDGE, 'dev'], ours)),
    ...(await savers('1,000 posts', starterWith(996), [SELVEDGE, 'dev'], ours)),
    ...(await savers('wrangler dev', starterWith(1), [WRANGLER, 'dev', '--inspector-port', '0'], {
      template: HOME,
    })),
    ...(await savers('Eleventy', eleventyBlog(4), [eleventy(), '--serve'], {
      template: { file: 'index.njk', word: 'Home', path: '/' },
      post: postIn('blog', '/blog/post-0/'),
    })),
    ...(await savers('Astro', astroBlog(4), [astro(), 'dev'], {
      template: { file: 'src/pages/index.astro', word: 'Home', path: '/' },
      post: postIn('src/pages/blog', '/blog/post-0'),
    })),
  })
  for (const [name, values] of Object.entries(samples)) report(name, values, ' ms')
  for (const kind of Object.keys(ours)) {
    const of = (name) => samples[`${name}, ${kind}`]
    reportRatio(`${kind}: starter against Eleventy`, of('starter'), of('Eleventy'))
    reportRatio(`${kind}: starter against Astro`, of('starter'), of('Astro'))
    reportRatio(`${kind}: 1,000 posts against the starter`, of('1,000 posts'), of('starter'))
  }
}
