// What a request costs while it also renders again the posts that the first release stored.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { report, selvedgeSite } from './support/measure.js'
import { profiler } from './support/profile.js'
import { prosePost } from './support/prose.js'
import { deployedConfig, serveDirectly } from './support/worker.js'

const POSTS = 10_000
const STEPS = 300
const INSERT = `INSERT INTO selvedge_posts SELECT hex(value ->> 'slug'), value ->> 'slug', 1, 0, 0, 0, 1,
  unixepoch(value ->> 'date') * 1000, NULL, 0, 1, value ->> 'title', '[]', NULL, '', '<p>As it was</p>', value ->> 'content'
  FROM json_each(?)`

async function fill(db) {
  const dump = readFileSync(new URL('../upgrade/first-release/database.sql', import.meta.url), 'utf8')
  await db.batch(
    dump
      .trim()
      .split('\n')
      .map((sql) => db.prepare(sql)),
  )
  for (let first = 0; first < POSTS; first += 200) {
    const posts = Array.from({ length: 200 }, (_, n) => prosePost(first + n))
    await db.prepare(INSERT).bind(JSON.stringify(posts)).run()
  }
}

export async function measure() {
  const root = selvedgeSite({}, { starter: true })
  const { miniflare, url } = await serveDirectly(deployedConfig(root), { inspectorPort: 0 })
  const db = await miniflare.getD1Database('DB')
  await fill(db)
  const { busy } = await profiler(miniflare)
  const count = (table) => db.prepare(`SELECT count(*) AS count FROM selvedge_${table}`).first('count')
  const samples = { plain: [], merging: [] }
  let [derived, postings] = [0, 0]
  for (let step = 0; step < STEPS; step++) {
    const ms = await busy(async () => {
      await (await fetch(url)).text()
      while ((await count('details')) === derived) await sleep(10)
      // A step of a merge follows the step's own writes.
      await sleep(150)
    })
    const merged = await count('search_postings')
    if (step === 0)
      console.log(`The request that migrates the database and takes the first step: ${ms.toFixed(1)} ms`)
    else samples[merged > postings ? 'merging' : 'plain'].push(ms)
    ;[derived, postings] = [await count('details'), merged]
  }
  assert.ok((await count('search_segments')) > 0)
  console.log(`${STEPS} requests for the home page took ${derived} of ${POSTS} posts of 4 KB.`)
  report('The first ten after it', samples.plain.slice(0, 10), ' ms')
  report('The later ones', samples.plain.slice(10), ' ms')
  report(`The ${samples.merging.length} that also merged a part of the search index`, samples.merging, ' ms')
  console.log(`  at most ${Math.max(...samples.merging).toFixed(1)} ms`)
}
