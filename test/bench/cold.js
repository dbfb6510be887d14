import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY, writeFiles } from '../support/folder.ts'
import { posts } from './support/fixtures.js'
import { interleave, report, selvedgeSite } from './support/measure.js'
import { profiler } from './support/profile.js'
import { startupTime } from './support/startup.js'
import { deployedConfig, serveDirectly } from './support/worker.js'

const PAGES = {
  '/': 'Post 9999 ',
  '/blog/post-5000': 'weave5000',
  '/tags/loom': 'Post 9984 ',
  '/blog/page/500': 'Post 5009 ',
  '/feed.xml': 'weave9980',
  '/sitemap.xml': '/blog/post-0<',
}

/** The first request to a new process, and then one for another origin, which is a miss in a warm isolate. */
async function misses(config, path, persisted) {
  const { miniflare, url, stop } = await serveDirectly(
    { ...config, env: { ...config.env, VERSION: { type: 'json', value: { id: crypto.randomUUID() } } } },
    { inspectorPort: 0, resourcePersistencePath: persisted },
  )
  const { send, busy } = await profiler(miniflare)
  const profile = (origin) =>
    busy(async () => {
      const response = await fetch(origin + path)
      const body = await response.text()
      assert.deepEqual([response.headers.get('x-cache'), body.includes(PAGES[path])], ['MISS', true])
    })
  const result = {
    cold: await profile(url),
    warm: await profile(url.replace('127.0.0.1', 'localhost')),
    heap: (await send('Runtime.getHeapUsage')).usedSize / 2 ** 20,
  }
  await stop()
  return result
}

export async function measure() {
  const root = selvedgeSite({ 'pages/blog': null }, { starter: true })
  writeFiles(root, {
    'pages/blog/index.html': readFileSync(join(REPOSITORY, 'templates/pages/blog/index.html')),
    ...posts(10_000, 'pages/blog'),
  })
  const config = deployedConfig(root)
  const samples = await interleave(
    5,
    Object.fromEntries(
      Object.keys(PAGES).map((path) => [path, () => misses(config, path, join(root, 'state'))]),
    ),
  )
  console.log("The starter's templates with 10,000 posts. CPU time of a miss:")
  for (const [path, results] of Object.entries(samples)) {
    for (const kind of ['cold', 'warm'])
      report(
        `${path}, ${kind} isolate`,
        results.map((result) => result[kind]),
        ' ms',
      )
  }
  report(
    'heap after two misses',
    samples['/'].map(({ heap }) => heap),
    ' MiB',
  )

  const startups = await interleave(3, { startup: () => startupTime(root) })
  report('start-up, by `wrangler check startup`', startups.startup, ' ms')
}
