// A stand-in for the far end of wrangler's remote bindings. It speaks the protocols that workerd uses for D1 and R2.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { createRequire } from 'node:module'
import { buffer } from 'node:stream/consumers'
import { expect, onTestFinished } from 'vitest'
import { loadWrangler } from '../../../src/cli/support/wrangler.ts'
import { atEnd } from '../../support/site.ts'

async function answerD1(db, body) {
  try {
    const answers = await db.batch(
      [JSON.parse(body)].flat().map(({ sql, params = [] }) => db.prepare(sql).bind(...params)),
    )
    return answers.map(({ results, ...rest }) => ({
      ...rest,
      results: { columns: Object.keys(results[0] ?? {}), rows: results.map(Object.values) },
    }))
  } catch ({ message }) {
    return { success: false, error: message }
  }
}

const describe = ({ key, size, contentType }) => ({
  name: key,
  size,
  version: '1',
  etag: 'a',
  uploaded: 0,
  httpFields: { contentType },
})

/** Gives the answer's metadata and the bytes that follow it. It lists one object a page. */
async function answerR2(bucket, headers, body) {
  const size = Number(headers['mf-header-cf-r2-metadata-size'])
  const {
    method,
    object: key,
    httpFields,
    cursor = 0,
  } = JSON.parse(headers['mf-header-cf-r2-request'] ?? body.subarray(0, size))
  if (method === 'list') {
    const [first, ...rest] = (await bucket.listMedia()).slice(Number(cursor))
    const objects = first ? [describe(first)] : []
    return [
      { objects, truncated: rest.length > 0, cursor: String(Number(cursor) + 1), delimitedPrefixes: [] },
    ]
  }
  if (method === 'put')
    await bucket.put({ key, size: body.length - size, ...httpFields }, [body.subarray(size)])
  const file = await bucket.get(key)
  const bytes = await buffer(file.body)
  return [describe(file), method === 'get' ? bytes : undefined]
}

async function serveAccount({ DB, MEDIA }) {
  const server = createServer(async (request, response) => {
    const body = await buffer(request)
    if (request.headers['mf-binding'] === 'DB') return response.end(JSON.stringify(await answerD1(DB, body)))
    const [about, bytes = Buffer.alloc(0)] = await answerR2(MEDIA, request.headers, body)
    const metadata = Buffer.from(JSON.stringify(about))
    response.setHeader('cf-r2-metadata-size', metadata.length).end(Buffer.concat([metadata, bytes]))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  atEnd(() => server.close())
  return `http://127.0.0.1:${server.address().port}`
}

/**
 * Until the test ends, `--remote` in this process reaches `storage`. Wrangler's session with Cloudflare is all that is
 * replaced. Gives a list that gathers the remote bindings of each session.
 */
export async function useAsAccount(storage, root) {
  const session = { remoteProxyConnectionString: new URL(await serveAccount(storage)), dispose() {} }
  const sessions = []
  const require = createRequire(import.meta.url)
  const exports = require('wrangler')
  const wrangler = require.cache[require.resolve('wrangler')]
  wrangler.exports = {
    ...exports,
    async maybeStartOrUpdateRemoteProxySession({ path }) {
      const { d1_databases = [], r2_buckets } = JSON.parse(readFileSync(path, 'utf8'))
      sessions.push(
        [...d1_databases, ...r2_buckets].filter(({ remote }) => remote).map(({ binding }) => binding),
      )
      return { session }
    },
  }
  onTestFinished(() => {
    wrangler.exports = exports
  })
  // Or a command would ask Cloudflare for a session.
  expect(loadWrangler(root).wrangler).toBe(wrangler.exports)
  return sessions
}
