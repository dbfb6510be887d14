// What search costs with posts in D1. They are saved through the API, which takes some minutes.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { prosePost } from './support/prose.js'
import { costOf, measureSearches, searchSite } from './support/searches.js'
import { deployedConfig, serveDirectly } from './support/worker.js'

const HEADERS = { authorization: `Basic ${btoa('admin:bench password')}`, 'content-type': 'application/json' }

export async function measure() {
  const root = searchSite({})
  const config = deployedConfig(root, { ADMIN_PASSWORD: 'bench password' })
  const options = { resourcePersistencePath: join(root, 'state') }
  for (const [from, to] of [
    [0, 100],
    [100, 10_000],
  ]) {
    const { url, stop } = await serveDirectly(config, options)
    for (let n = from; n < to; n++) {
      const response = await fetch(`${url}/api/posts`, {
        method: 'POST',
        headers: HEADERS,
        body: JSON.stringify(prosePost(n)),
      })
      assert.equal(response.status, 201, await response.text())
    }
    const { read, written } = await costOf(url)
    console.log(
      `${to} stored posts. A save, all told, read ${(read / (to - from)).toFixed(1)} rows and wrote ${(written / (to - from)).toFixed(1)}.`,
    )
    await stop()
    await measureSearches(config, options)
  }
}
